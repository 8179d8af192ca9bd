"""The NumPy twins of shaders/cloth. Each takes the set, and its uniforms as the attributes of `given`."""
