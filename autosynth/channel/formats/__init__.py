"""Files and objects to samples."""
