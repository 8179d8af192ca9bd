"""Thin wrappers of the driver: GL objects, bindings, barriers, limits and queries."""
