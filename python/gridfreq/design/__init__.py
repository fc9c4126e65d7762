"""Filters and quadratic forms, in NumPy and SciPy alone."""
