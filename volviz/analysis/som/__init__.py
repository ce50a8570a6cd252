"""A scene's self-organizing map, its measures and its surface."""
