"""Bodies on the cpu backend: a NumPy twin of shaders/physics, and pymunk."""
