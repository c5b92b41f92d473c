"""From free values to those that can be bought."""
