"""The Alembic migrations of the store, numbered in order."""

#: The last migration. Comparing it with the database's spares every command Alembic's import.
HEAD = "0002"
