"""Effects, plugin discovery and the stepping of a scene."""
