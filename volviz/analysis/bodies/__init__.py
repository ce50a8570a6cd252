"""The bodies that stand for clusters. Each body shape is a module, listed in `shapes`."""
