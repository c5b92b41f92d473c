"""Networks that, set across a load, make it look like a resistor: the paper's section 2.3."""
