"""The fate of one start or of many."""
