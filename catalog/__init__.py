"""Zobel's mathematics."""
