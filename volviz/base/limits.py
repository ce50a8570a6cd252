"""Sizes past which volviz refuses quickly, instead of running out of memory slowly."""

MAX_COLUMNS = 100_000
MAX_JSON_DEPTH = 64
MAX_EXPANDED_BYTES = 8 * 2**30
MAX_EXPANSION_RATIO = 500
MAX_CLUSTERS = 1_000
MAX_DOTS = 1_000_000
MAX_RESOLUTION = 512
MAX_IMAGE_SIDE = 16_000
MAX_UPLOAD_BYTES = 2 * 2**30
