"""Which of a running scene's effects touch, and their turns in a step."""
