"""A scene inside another program's game."""
