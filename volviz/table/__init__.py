"""Reading and writing tables; column kinds, scaling, and selections as rules."""
