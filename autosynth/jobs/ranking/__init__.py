"""From built circuits to a result: their figures, their order, and advice."""
