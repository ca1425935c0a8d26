"""Every paper's claims, typed a second time and judged with NumPy and SciPy alone."""
