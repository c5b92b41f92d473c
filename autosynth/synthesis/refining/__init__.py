"""The compiled fit of many tandems at once."""
