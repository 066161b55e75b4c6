"""One-sided crossing minimization."""
