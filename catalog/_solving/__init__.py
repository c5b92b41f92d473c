"""Element values from loss or phase at given frequencies (section 2.7)."""
