"""A layout as a picture, and as the lists that an assembly house asks for."""
