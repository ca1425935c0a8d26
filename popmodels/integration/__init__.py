"""One solution over time, in coordinates that keep populations positive."""
