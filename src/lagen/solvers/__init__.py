"""Exact solvers for ordering problems, and the bounds and programs that all exact work shares."""
