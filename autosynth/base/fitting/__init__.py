"""Constrained fits of values by their logarithms, which synthesis and tuning share."""
