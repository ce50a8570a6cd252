"""From results to pictures: one layer per mode, the VTK stage that draws them, and export."""
