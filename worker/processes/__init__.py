"""The long-running processes: workers and the scheduler."""
