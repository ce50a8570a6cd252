"""The report: one offline page that explains the clusters to a colleague."""
