"""Statements about real numbers, and the Z3 solver that decides them."""
