"""The numbers that the passes in shaders/depth and their twins work with."""

from kinescene import Struct


class Reading(Struct):
    corner: tuple[float, float]  # Of the crop, in pixels.
    cell_size: tuple[float, float]  # In pixels; negative if mirrored or flipped.
    taps: tuple[int, int]
    metres: float
    near: float
    far: float
    fresh: bool


class Steadying(Struct):
    noise: float
    far: float
    adoption: float
    fresh: bool
    has_background: bool
    open_space: bool  # Most of the view is out of range, so whatever does show is not the room.


class Flow(Struct):
    per_second: tuple[float, float]  # Cells a frame to metres a second.
    least_slope: float
    most_cells: float
    gain: float


class Easing(Struct):
    share: float  # Of the way that is left to the newest outline, for this step.
    rate: float  # 1 / the step's seconds.
    longest_way: float  # Metres. A greater change is a jump, and not movement.
    flow_gain: float
