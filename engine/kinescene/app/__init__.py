"""The window, the scene manager and offscreen output."""
