"""HTML pages, filled from templates."""
