"""Solutions over time, and the fate of one start or of many."""
