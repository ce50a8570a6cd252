"""The nearest neighbours of a sample of rows, which the connected groups and the layout share."""
