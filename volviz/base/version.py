"""The version, for the layers that cannot import the package itself."""

__version__ = "0.1.0"
