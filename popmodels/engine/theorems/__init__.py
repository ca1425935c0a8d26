"""Certificates for what all positive solutions do, found and checked for all parameters."""
