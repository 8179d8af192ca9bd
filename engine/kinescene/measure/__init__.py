"""Timing and comparing backends."""
