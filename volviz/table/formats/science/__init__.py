"""Readers of the files of particular sciences. Most need the extra `formats`."""
