"""Contact between effects in NumPy: the twins of shaders/touch."""
