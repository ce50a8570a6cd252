"""From columns to the matrix that is clustered: choosing columns, and scaling them."""
