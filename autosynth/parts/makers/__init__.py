"""Makers' files, in a folder or a zip, to small passive models of parts that can be ordered."""
