"""Panels that open files, give them out, and keep drafts."""
