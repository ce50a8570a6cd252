"""What the matrix draws: columns in classes, their relations, space-fills and places on Earth."""
