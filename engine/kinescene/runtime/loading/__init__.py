"""Start a scene with no frame held up by compiling."""
