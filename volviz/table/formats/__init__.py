"""One reader for each family of files, listed in `readers`. Each returns a `RawTable`."""
