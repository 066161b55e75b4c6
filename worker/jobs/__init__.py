"""The life of a job, from its plan to its stored result."""
