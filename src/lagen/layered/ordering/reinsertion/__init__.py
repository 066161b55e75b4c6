"""The default ordering: annealed node reinsertion."""
