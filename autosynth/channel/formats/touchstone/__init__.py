"""Touchstone 1 and 2."""
