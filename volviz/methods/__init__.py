"""Arrays in, arrays out: clustering, maps, jitter, entropy and projections."""
