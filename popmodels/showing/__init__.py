"""The middle layer: plots, and what a notebook displays."""
