"""The kinescene command."""
