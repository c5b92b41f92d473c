"""A layout as a picture, and the shapes and labels that KiCad's board shares with it."""
