"""Two-port sections, node by node (sections 2.4 and 2.5, and Part 3)."""
