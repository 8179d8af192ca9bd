"""Smoke in NumPy: the twins of shaders/smoke."""
