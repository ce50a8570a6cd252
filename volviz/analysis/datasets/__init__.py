"""One interface for counting, labelling and filtering rows, held in memory or scanned."""
