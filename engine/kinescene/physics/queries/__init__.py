"""Rays and overlaps, answered on the host from a copy of the state."""
