"""The representations that a layered layout passes through."""
