"""Contact between effects in NumPy: the twins of shaders/physics/coupling."""
