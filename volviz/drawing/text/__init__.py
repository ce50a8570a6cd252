"""Text as images: fonts, the overlay of a picture, and panels."""
