"""A process that keeps the libraries and kernels loaded, and forks a copy for each command."""
