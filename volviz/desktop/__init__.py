"""The native window, stereo, and OpenXR."""
