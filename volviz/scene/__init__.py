"""The Scene: the typed, versioned description of a picture, and its TOML form."""
