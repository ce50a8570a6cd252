"""The choices of axes. Each projection but PCA is the module of its name, with a `layout`."""
