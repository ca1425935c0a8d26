"""Equilibria over ranges of values, and the bifurcations between them."""
