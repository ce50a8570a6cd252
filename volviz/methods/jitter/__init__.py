"""Smart Jitter and random jitter."""
