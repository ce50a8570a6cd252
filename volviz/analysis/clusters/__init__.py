"""The clusters of a table. Each clustering method is a module, listed in `methods`."""
