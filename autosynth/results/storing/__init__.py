"""A result as a JSON document and as a folder of files."""
