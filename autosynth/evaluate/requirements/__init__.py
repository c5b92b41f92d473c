"""What is asked of an equalizer at each frequency, and what it is connected to."""
