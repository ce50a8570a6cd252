"""Placing rows on the stage. Each projection is the module of its name, with a `layout`."""
