"""The public functions. Each checks its input, and imports its engine when called."""
