"""The job that makes a load look like a resistor."""
