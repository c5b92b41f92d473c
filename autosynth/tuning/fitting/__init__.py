"""The continuous fit of a circuit's values, in place and with its parasitics."""
