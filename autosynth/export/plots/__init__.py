"""Curves drawn with Matplotlib, which loads only when one is drawn."""
