"""The top layer: the command line, executing notebooks, sweeps and the report."""
