"""From a circuit's wiring to the places of its parts and tracks."""
