"""The formula language: parsed, type-checked, then turned into GLSL and into NumPy."""
