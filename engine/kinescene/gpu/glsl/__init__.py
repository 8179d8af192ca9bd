"""Assemble and inspect GLSL text. Nothing here loads GL."""
