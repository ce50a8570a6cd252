"""The panels that explain the clusters: the heat map, comparisons and the search box."""
