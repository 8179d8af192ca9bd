"""Contexts, ours and other programs': who owns one, and how to leave it as it was found."""
