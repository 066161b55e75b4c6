"""A process that keeps the libraries and kernels loaded, and has its copies run commands."""
