"""A scene's plugins while they run: what they share, how they are wired, and one step of them."""
