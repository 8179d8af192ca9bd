"""All that a plugin author touches: the base classes, and what they are handed."""
