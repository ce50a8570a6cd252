"""The cluster hierarchy: growing it, choosing its size, and its tree."""
