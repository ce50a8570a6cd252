"""Files that leave the application. The name of a file picks its format."""
