"""What `impedance` returns, and how it is shown and saved."""
