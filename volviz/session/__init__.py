"""The editing session that the browser and the desktop share."""
