"""Bodies on the cpu backend: a NumPy twin of shaders/bodies, and pymunk."""
