"""Decoders: a file in, data out. No GL."""
