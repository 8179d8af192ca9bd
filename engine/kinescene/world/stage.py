"""What a plugin builds with: point sets, kernels, and the scene around it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.binding import Constant
from kinescene.data.hashing import random
from kinescene.data.points import HostPoints, Points, pack
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, quoted, suggest
from kinescene.gpu.source import ShaderFiles
from kinescene.scene.description import Scene
from kinescene.scene.values import MAX_COUNT, Pair, Triple
from kinescene.world.influence import Input
from kinescene.world.plugin import Plugin, folders_of
from kinescene.world.pointer import Pointer
from kinescene.world.snippet_code import SnippetCode
from kinescene.world.world import World
from kinescene.world.world_code import CollidersCode, ForcesCode, WorldCode

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.kernel import GpuKernel

_MAX_FED_BACK_SLOTS = 4  # The fewest separate transform feedback buffers that GL promises.


@dataclass
class Venue:
    """What all the stages of one running scene share."""

    scene: Scene
    backend: str
    device: "Device | None"
    memory_budget: int
    tick: Tick
    # Told how much the scene is about to hold, so that other scenes can give way.
    make_room: Callable[[float], None] = lambda nbytes: None
    asset_bytes: int = 0
    has_new_failures: bool = False
    can_fall_back: bool = False  # To another backend, if a program fails to link.
    framing: tuple[Triple, Pair] = ((0, 0, 0), (1, 1))
    pointer: Pointer = field(default_factory=Pointer)
    inputs: dict[str, Input] = field(default_factory=dict)
    stages: list["Stage"] = field(default_factory=list)
    snippets: dict[Plugin, SnippetCode] = field(default_factory=dict)
    # By the plugins in each list.
    force_lists: dict[tuple[Plugin, ...], ForcesCode] = field(default_factory=dict)
    collider_lists: dict[tuple[Plugin, ...], CollidersCode] = field(default_factory=dict)
    scene_forces: list[Any] = field(default_factory=list)

    def channels(self) -> dict[str, tuple[Points, str]]:
        return {key: value for stage in self.stages for key, value in stage._published.items()}


class Stage:
    """Given to a plugin's `setup`."""

    def __init__(self, venue: Venue, owner: Plugin, seed: int) -> None:
        self.backend = venue.backend
        self.is_2d = venue.scene.space == "2d"
        self.world = World([], [], self.is_2d)
        self._venue, self._owner, self._seed = venue, owner, seed
        self._files = ShaderFiles(folders_of(owner))
        self._sets: list[Points] = []
        self._published: dict[str, tuple[Points, str]] = {}
        self._reserved = 0
        self._uses_pointer = False
        self._only_force: str | None = None
        self._world_code: WorldCode | None = None

    @property
    def tick(self) -> Tick:
        """The step about to be taken."""
        return self._venue.tick

    @property
    def pointer(self) -> Pointer:
        """The mouse. Asking for it gives the left button to the scene instead of the camera."""
        self._uses_pointer = True
        return self._venue.pointer

    @property
    def framing(self) -> tuple[Triple, Pair]:
        """The camera's target at the start, and the width and height that a 16:9 view shows there."""
        return self._venue.framing

    def random(self, index: Any, stream: int | Sequence[int] = 0) -> Array:
        """Numbers in [0, 1), the same as `random(index, stream)` gives in this stage's kernels.

        Several streams give a column each.
        """
        if isinstance(stream, Sequence):
            return np.column_stack([random(self._seed, index, each) for each in stream])
        return random(self._seed, index, stream)

    def reserve(self, nbytes: float) -> None:
        """Count memory against the scene's budget before allocating it. `points` does this itself."""
        total = nbytes + self._venue.asset_bytes + sum(stage._reserved for stage in self._venue.stages)
        if total > self._venue.memory_budget:
            raise self._owner.params.error(
                "count" if hasattr(self._owner.params, "count") else "",
                f"the scene needs at least {total / 2**20:,.0f} MB, over the memory budget of "
                f"{self._venue.memory_budget / 2**20:,.0f} MB; use fewer points or raise --memory-budget",
            )
        self._venue.make_room(total)
        self._reserved += int(nbytes)

    def points(
        self,
        count: int,
        channels: Mapping[str, int] | None = None,
        *,
        publish: bool | Sequence[str] | Mapping[str, str] = True,
        transform_feedback: bool = False,
    ) -> Points:
        """A point set, by default with `position` and `velocity`.

        `channels` gives each channel's number of parts. `publish` picks those that the rest of the scene
        sees as `NAME.CHANNEL`, and as a mapping gives each public name its channel. On the feedback
        backend a set is updated by fragment passes, unless it asks for `transform_feedback`.
        """
        channels = dict(channels or {"position": 3, "velocity": 3})
        slots, device = 1 + max(channel.slot for channel in pack(channels).values()), self._venue.device
        limit = min(device.limits.points, MAX_COUNT) if device else MAX_COUNT
        if not 1 <= count <= limit:
            raise self._owner.params.error(
                "", f"this needs {count:,} points; a set holds 1 to {limit:,} here"
            )
        self.reserve(count * slots * 32)
        points: Points
        if device is None:
            points = HostPoints(count, channels, self._seed)
        else:
            fed_back = transform_feedback and slots <= _MAX_FED_BACK_SLOTS
            in_buffers = self.backend == "compute" or (fed_back and device.transform_feedback_works)
            points = device.points(count, channels, self._seed, in_textures=not in_buffers)
        self._sets.append(points)
        names = channels if publish is True else publish or ()
        for name in names:
            channel = publish[name] if isinstance(publish, Mapping) else name
            self._published.setdefault(
                f"{self._owner.params.name}.{name}", (points, points._channel(channel).name)
            )
        return points

    def kernel(
        self,
        shader: str | Sequence[str],
        *,
        cpu: Callable[..., None] | None = None,
        writes: Sequence[str] | None = None,
    ) -> "Kernel":
        """A kernel from a GLSL file that defines `void update(inout Point p)`, or from several, run in turn.

        `cpu` is its NumPy twin, called with the kernel's own arguments. `writes` names the channels that
        it changes, which saves copying the others.
        """
        device, names = self._venue.device, [shader] if isinstance(shader, str) else shader
        if device is None:
            if cpu is None:
                raise KinesceneError(
                    f"it cannot run on the cpu backend: the kernel {names[0]} has no cpu version"
                )
            return Kernel(self, None, cpu)
        sources = [(name, self._files.read(name)) for name in names]
        return Kernel(self, device.kernel(sources, writes, self.backend == "compute"), cpu)

    def channel(self, reference: str) -> tuple[Points, str]:
        """The set and channel behind a name such as `sparks.velocity`.

        Look it up when you use it: an effect later in the list has not yet published during `setup`.
        """
        channels = self._venue.channels()
        if reference not in channels:
            raise KinesceneError(f"no channel {quoted(reference)}{suggest(reference, channels)}")
        return channels[reference]

    def input(self, name: str) -> Any:
        """The scene's input of that name."""
        if name not in self._venue.inputs:
            raise KinesceneError(f"no input is named {quoted(name)}{suggest(name, self._venue.inputs)}")
        return self._venue.inputs[name]

    def use_only_force(self, name: str) -> None:
        """Make `world` hold just the forces of that name, whichever effects they are aimed at."""
        self._only_force = name
        self._wire([], [])

    def _wire(self, forces: list[Any], colliders: list[Any]) -> None:
        if self._only_force is not None:
            forces = [force for force in self._venue.scene_forces if force.params.name == self._only_force]
        self.world._hold(forces, colliders)
        self._world_code = None

    def _scene_code(self) -> WorldCode:
        if self._world_code is None:
            venue, world = self._venue, self.world
            forces, colliders = tuple(world.forces), tuple(world.colliders)
            if forces not in venue.force_lists:
                venue.force_lists[forces] = ForcesCode([venue.snippets[force] for force in forces])
            if colliders not in venue.collider_lists:
                venue.collider_lists[colliders] = CollidersCode([venue.snippets[c] for c in colliders], world)
            self._world_code = WorldCode(world, venue.force_lists[forces], venue.collider_lists[colliders])
        return self._world_code.at(self.tick)


class Kernel:
    """Call it with a point set, and a keyword for each uniform.

    `span` limits it to a range of points. `times` runs it again and again, at less cost than calling it so.
    """

    def __init__(self, stage: Stage, gpu: "GpuKernel | None", cpu: Callable[..., None] | None) -> None:
        self._stage, self._gpu, self._cpu = stage, gpu, cpu
        self._is_2d = Constant(stage.is_2d)

    def __call__(self, points: Any, /, span: range | None = None, times: int = 1, **uniforms: Any) -> None:
        if span is not None and not (span.step == 1 and 0 <= span.start <= span.stop <= points.count):
            raise KinesceneError(f"{span} is not a run of points in a set of {points.count}")
        if times < 1 or (span is not None and not span):
            return
        if self._gpu is None:
            assert self._cpu is not None
            for _ in range(times):
                self._cpu(points, **uniforms, **({} if span is None else {"span": span}))
            return
        tick = self._stage.tick
        offered = {
            "dt": tick.dt,
            "time": tick.time,
            "step_index": tick.step & 0x7FFFFFFF,
            "is_2d": self._is_2d,
        }
        if self._gpu.uses_scene:
            offered["scene"] = self._stage._scene_code()
        self._gpu.run(points, span or range(points.count), uniforms, tick, offered, times)
