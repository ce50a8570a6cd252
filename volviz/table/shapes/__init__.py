"""Geographic shapes, and joining them to the rows of a table."""
