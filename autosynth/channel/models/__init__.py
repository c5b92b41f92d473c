"""Channels given by a formula."""
