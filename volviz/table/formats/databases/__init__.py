"""Reading SQLite, DuckDB and PostgreSQL, never writing, and only when the user asks."""
