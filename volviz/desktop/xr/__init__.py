"""VR through OpenXR: the headset, its controllers, and the room."""
