"""From the best fits to tandems in which every part earns its place."""
