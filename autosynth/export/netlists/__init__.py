"""A circuit for simulators: SPICE and Touchstone."""
