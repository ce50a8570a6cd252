"""What sets clusters apart: their means, keywords, names, examples and mix of categories."""
