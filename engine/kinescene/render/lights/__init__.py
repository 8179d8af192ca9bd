"""The lights of a frame: what they are, where their shadows go, and the table that shaders read."""
