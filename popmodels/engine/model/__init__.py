"""A model, its values, and the catalog of named models."""
