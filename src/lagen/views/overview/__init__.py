"""Finding groups by the graph's structure alone."""
