"""The equilibria of a model with values, and their kinds."""
