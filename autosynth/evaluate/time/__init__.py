"""Step and pulse responses."""
