"""Columns of text, and parts lists."""
