"""A Scene and a table, turned into cached results."""
