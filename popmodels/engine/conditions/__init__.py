"""Equilibria and their stability for all values of the parameters, in short conditions."""
