"""What is handed back to the user: cards of clusters, and labelled tables."""
