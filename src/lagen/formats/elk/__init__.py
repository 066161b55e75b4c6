"""The JSON of the Eclipse Layout Kernel."""
