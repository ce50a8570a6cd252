"""Finding the header and the data among the titles, units and footnotes of a sheet or file."""
