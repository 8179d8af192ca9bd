"""Contexts, point storage, programs and kernels: every raw GL call is here."""
