"""Design centring: values that leave room for the parts' tolerances."""
