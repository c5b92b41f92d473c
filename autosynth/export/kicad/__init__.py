"""A circuit as the files of a KiCad 9 project, which needs no library but its own."""
