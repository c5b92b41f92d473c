"""`Spec`, and the one table of options that fills it from keywords, flags and files."""
