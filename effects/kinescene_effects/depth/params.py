"""The parameters of a depth input."""

from collections.abc import Iterable

from kinescene import (
    Animated,
    Field,
    Fraction,
    InputParams,
    NonNegative,
    Positive,
    Scene,
    Size2,
    Vec3,
    suggest,
)
from kinescene_effects.depth.clips import ClipFile
from kinescene_effects.depth.visitors import SIGNALS


class DepthParams(InputParams):
    """What every depth input has, whatever its source."""

    unit: Positive | None = Field(
        None, "Metres in one unit: 0.001 for 16 bits, 0.02 for 8 bits and 1 for floats.", live=True
    )
    near: Animated[NonNegative] = Field(0.2, "Anything closer counts as no reading, metres.")
    far: Animated[Positive] = Field(8, "Anything further counts as this far.")
    mirror: bool = Field(False, "Swap left and right.")
    crop: tuple[Fraction, Fraction, Fraction, Fraction] = Field(
        [0, 0, 1, 1], "[left, top, right, bottom], as shares of the frame."
    )
    background: bool = Field(
        True, "Learn the room. Without it, all between near and far is present.", live=True
    )
    adapt: Animated[Positive] = Field(60, "Seconds in which something that stays becomes part of the room.")
    noise: Animated[Positive] = Field(0.02, "Changes in 1 / depth smaller than this are ignored, per metre.")
    smoothing: Animated[Fraction] = Field(0.018, "The blur's standard deviation, as a share of the width.")
    resolution: tuple[int, int] = Field([160, 120], "The cells of the maps, across and up.")
    position: Animated[Vec3] | None = Field(
        None, "The maps' centre in the scene. The default is the camera's target.", live=True
    )
    size: Size2 | None = Field(
        None, "Their width and height there. The default fills a 16:9 view.", live=True
    )

    def signal_names(self) -> Iterable[str]:
        return SIGNALS

    def event_names(self) -> Iterable[str]:
        return [f"{self.name}.enter", f"{self.name}.exit"]

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        left, top, right, bottom = self.crop
        if left >= right or top >= bottom:
            yield "crop", "left must be below right, and top below bottom"
        if not all(4 <= side <= 1024 for side in self.resolution):
            yield "resolution", "each side runs from 4 to 1024"


class SourceParams(DepthParams):
    file: ClipFile | None = Field(None, "A folder of 16-bit PNGs, a .npy or .npz file, or a grey video.")
    fps: Positive | None = Field(None, "Of a file. The default is a video's own, or 30.")
    loop: bool = Field(True, "Play a file again when it ends.", live=True)
    webcam: str | None = Field(None, "Or a camera's number or name. Brightness stands in for depth.")
    realsense: bool = Field(False, "Or the first RealSense camera.")

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from super().check(scene)
        if (self.file is not None) + (self.webcam is not None) + self.realsense != 1:
            yield "", "give one source: file, webcam or realsense"


def check_input(scene: Scene, name: str) -> str | None:
    """What is wrong with the name of a depth input, if anything."""
    known = [entry.name for entry in scene.inputs if isinstance(entry, DepthParams)]
    return None if name in known else f"no depth input is named '{name}'{suggest(name, known)}"
