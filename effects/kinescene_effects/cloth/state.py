"""What each point of a cloth holds."""

TORN_RIGHT, TORN_DOWN, PINNED = 1, 2, 4  # The bits of `state`, as in shaders/cloth/state.glsl.

CHANNELS = {
    "position": 3,
    "state": 1,
    "velocity": 3,
    "pin": 1,  # The number of its pin, or -1.
    "push": 3,  # The acceleration in this step, but for drag.
    "drag": 1,  # The share of its velocity that the scene's drag takes in a substep.
    "rest": 3,  # Where it lay at first.
    "tethers": 4,  # A pinned point and the distance to it, twice.
    "hold": 4,  # Where the mouse has it.
}
