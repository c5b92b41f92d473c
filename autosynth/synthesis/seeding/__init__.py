"""Starting values, from the paper's linear equations and at random."""
