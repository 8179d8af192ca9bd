"""The parameters of a model."""

from collections.abc import Iterable
from typing import Literal

from kinescene import (
    Angles,
    Animated,
    EffectParams,
    Field,
    Follow,
    Fraction,
    Material,
    MeshFile,
    Name,
    NonNegative,
    Params,
    Scene,
    Seconds,
    Vec3,
    suggest,
)

Clips = str | list[str] | None


def names_in(clips: Clips) -> tuple[str, ...]:
    return tuple(filter(None, [clips] if isinstance(clips, str) else clips or ()))


class Cue(Params):
    animation: Clips = Field(
        description="The clip or clips to fade to, from its start. Empty is the pose at rest."
    )
    time: Seconds | None = Field(None, "When.")
    event: Name | None = Field(None, "Or on this event.")
    loop: bool | None = Field(None, "Replaces the model's.")
    then: Clips = Field(None, "Play it once, and fade on to this clip as it ends.")

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if (self.time is None) == (self.event is None):
            yield "", "a cue needs a time or an event, one of the two"
        if self.event and (problem := scene.check_event(self.event)):
            yield "event", problem


class ModelParams(EffectParams):
    can_be_placed = has_surface = True

    file: MeshFile = Field(description="A glTF, OBJ, PLY, STL or OFF file.")
    size: Animated[NonNegative] | None = Field(
        None, "Its longest side at rest. The default keeps the file's coordinates.", unit="m"
    )
    origin: Literal["center", "bottom", "file"] | None = Field(
        None,
        "What is at `position`. The default is the centre with a `size`, and else the file's origin.",
        live=True,
    )
    position: Animated[Vec3] = Field([0, 0, 0], "Where it is.", unit="m")
    rotation: Animated[Angles] = Field(0, "Degrees about x, then y, then z; one number turns about z.")
    follow: Follow | None = Field(
        None, "What it moves with. It is then placed in that thing's frame.", live=True
    )
    material: Material = Field({}, "Replaces whichever parts of the file's materials it gives.", live=True)
    opacity: Animated[Fraction] = Field(
        1, "How much of what is behind it it covers. At 0 particles are still born on it."
    )
    lights: Animated[NonNegative] = Field(1, "Multiplies the file's own lights. 0 leaves them out.")
    shadows: bool | None = Field(
        None, "Whether those cast shadows. By default they do in a file from Blender.", live=True
    )
    solid: bool | None = Field(
        None, "Whether it pushes out what is inside it. By default it does if it is closed or has clips."
    )
    friction: Animated[NonNegative] = Field(0.5, "For the effects that touch it.")
    bounce: Animated[Fraction] = Field(0, "The share of their approach speed that it gives back.")
    animation: Clips = Field(
        None,
        "A clip's name, or a list that play together. A change fades to the new one. The default is at rest.",
        live=True,
    )
    speed: Animated[float] = Field(1, "How fast clips play. Below 0 is backward.")
    loop: bool = Field(True, "False holds a clip's last pose.", live=True)
    fade: Seconds = Field(0.25, "How long a change of clip takes.", live=True)
    offset: Seconds = Field(0, "How far into the first clip it starts.")
    cues: list[Cue] = Field([], "Changes of clip, at times or on events.", max_length=4096, live=True)

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if scene.touched_by(self.name) and not len(self.file.model.mesh.faces):
            yield "file", f"{self.file.path.name} has no faces for other effects to touch"
        named = [("animation", self.animation)]
        named += [
            (f"cues.{k}.{key}", getattr(cue, key))
            for k, cue in enumerate(self.cues)
            for key in ("animation", "then")
        ]
        for key, clips in named:
            yield from ((key, problem) for name in names_in(clips) if (problem := self.check_clip(name)))

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        for key in self.model_fields_set & {"lights", "shadows"}:
            if not self.file.model.lights:
                yield key, f"it is for the lights in the file, and {self.file.path.name} has none"

    def camera_names(self) -> list[str]:
        return list(self.file.model.cameras)

    def check_clip(self, name: str) -> str | None:
        clips = self.file.model.clips
        return (
            None
            if name in clips
            else f"{self.file.path.name} has no clip '{name}'{suggest(name, clips) or '; it has none' * (not clips)}"
        )

    def check_point(self, name: str) -> str | None:
        model = self.file.model
        if name in model.names:
            return None
        if name.isdecimal():
            count = len(model.mesh.vertices)
            return None if int(name) < count else f"its vertices run from 0 to {count - 1}"
        return f"it has no joint or node '{name}'{suggest(name, filter(None, model.names))}"
