"""The window, and what drives it: the scene manager, overlay, inspector, OSC and sound."""
