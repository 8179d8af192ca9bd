"""Sorts, sums and the neighbour search, built from passes."""
