"""Tables too large for memory: their chunks, their sample, and passes over every row."""
