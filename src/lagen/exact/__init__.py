"""The job kinds that prove their results."""
