"""One-ports as algebra: their impedance, inverses and equivalents."""
