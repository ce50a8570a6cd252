"""The panels of the side bar, which hold the controls of settings."""
