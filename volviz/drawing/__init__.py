"""From results to pictures: one layer per mode, and the two renderers that draw them."""
