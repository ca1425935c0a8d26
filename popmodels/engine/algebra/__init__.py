"""Tools for any formula: exact signs, polynomials, intervals and typesetting."""
