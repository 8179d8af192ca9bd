"""Running a scene: finding plugins, stepping, checkpoints, and `load`."""
