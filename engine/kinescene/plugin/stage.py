"""What a plugin builds with: point sets, cell grids, kernels, sums, and the scene around it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array, Pair, Triple
from kinescene.data.cells import RESERVED_CELL_NAMES, Cells
from kinescene.data.event import checked_event
from kinescene.data.hashing import random
from kinescene.data.lattice import Lattice
from kinescene.data.layout import FLOAT_NAMES, Layout
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points
from kinescene.data.record import Record
from kinescene.data.storage import StoredPoints, stored
from kinescene.data.sums import Sum
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, quoted, suggest
from kinescene.plugin.kernel import Kernel, KernelCall, Rounds
from kinescene.plugin.pointer import Pointer
from kinescene.plugin.workspace import Workspace
from kinescene.scene.following import Following

Published = bool | Sequence[str] | Mapping[str, str]


class Stage:
    """Given to a plugin's `setup`."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.backend, self.is_2d, self.world = workspace.backend, workspace.is_2d, workspace.world
        self.frames = workspace.frames

    @property
    def tick(self) -> Tick:
        """The step about to be taken."""
        return self._workspace.tick

    @property
    def pointer(self) -> Pointer:
        """The mouse. Asking for it gives the left button to the scene instead of the camera."""
        return self._workspace.take_pointer()

    @property
    def held(self) -> Mapping[str, float]:
        """The keys and gamepad parts that are down, and how far. An input lists those it reads in `key_names`."""
        return self._workspace.held

    @property
    def framing(self) -> tuple[Triple, Pair]:
        """The camera's target at the start, and the width and height that a 16:9 view shows there."""
        return self._workspace.framing

    def random(self, index: ArrayLike, stream: int | Sequence[int] = 0) -> Array:
        """Numbers in [0, 1), the same as `random(index, stream)` gives in this stage's kernels.

        Several streams give a column each.
        """
        if isinstance(stream, Sequence):
            return np.column_stack([random(self._workspace.seed, index, each) for each in stream])
        return random(self._workspace.seed, index, stream)

    def reserve(self, nbytes: float) -> None:
        """Count memory against the scene's budget before allocating it. `points` does this itself."""
        self._workspace.reserve(nbytes)

    @property
    def room(self) -> float:
        """The bytes that are left of that budget. A set takes 32 for each point and each four of its numbers."""
        return self._workspace.room

    def points(
        self,
        count: int,
        channels: Mapping[str, int | str] | None = None,
        *,
        publish: Published = True,
        transform_feedback: bool = False,
        stacked: bool = False,
    ) -> Points:
        """A point set, by default with `position` and `velocity`.

        `channels` gives each channel's number of floats, or its GLSL type: "int" and "ivec2" to "ivec4" hold
        32-bit integers. `publish` picks those that the rest of the scene sees as `NAME.CHANNEL`, and as a mapping
        gives each public name its channel. On the feedback backend a set is updated by fragment passes, unless it
        asks for `transform_feedback`.

        A `stacked` set takes one of a shader's samplers, not one for each four numbers, but a kernel may have to
        write all of it. It suits a set of up to 32 numbers that changes in every substep and is read with many others.
        """
        layout = Layout(channels or {"position": 3, "velocity": 3})
        points = self._workspace.new_points(count, layout, transform_feedback, stacked)
        self._publish(points, publish)
        return points

    def cells(
        self,
        shape: Sequence[int],
        channels: Mapping[str, int | str],
        *,
        center: ArrayLike | None = None,
        size: ArrayLike | None = None,
        edges: str | Sequence[str] = "clamp",
        publish: Published = True,
    ) -> Cells:
        """A grid of `shape` cells along x, y and, in 3D, z.

        `size` is its extent in metres, or one number for its longest side; by default a cell is a metre across.
        Beyond its `edges` it goes on as its outermost cells, "clamp", or repeats, "wrap": give one word, or one for
        each axis. `channels` and `publish` are as for `points`.
        """
        lattice = Lattice.checked(shape, edges).placed(center, size)
        cells = self._workspace.new_cells(lattice, Layout(channels, RESERVED_CELL_NAMES))
        self._publish(cells, publish)
        return cells

    def table(self, rows: ArrayLike, *records: Record, transform_feedback: bool = False) -> Points:
        """An unpublished set whose one channel, `row`, starts as these rows of four floats.

        Shaders read the `records` from it by name. It takes one sampler, however many kinds of record and plain rows
        it holds. A table of no rows gets one of zeros. `transform_feedback` is as for `points`.
        """
        rows = np.asarray(rows)
        if rows.ndim != 2 or rows.shape[1] != 4:
            raise KinesceneError(f"a table has rows of four numbers, not the shape {rows.shape}")
        if not all(isinstance(record, Record) for record in records):
            raise KinesceneError(
                "a table's rows are followed by its records, as in stage.table(rows, SPRING)"
            )
        layout = Layout({"row": 4}, records=records)
        table = self._workspace.new_points(max(len(rows), 1), layout, transform_feedback, False)
        if len(rows):
            table.write(row=rows)
        return table

    def _publish(self, points: StoredPoints, publish: Published) -> None:
        names = points.channels if publish is True else publish or ()
        published = publish if isinstance(publish, Mapping) else {name: name for name in names}
        for name, channel in published.items():
            if name in FLOAT_NAMES and points.holds_integers(channel):
                raise KinesceneError(f"'{channel}' holds integers, so it cannot be published as '{name}'")
        self._workspace.publish(points, published)

    def deposit(
        self,
        points: Points,
        channel: str | None,
        cells: Cells,
        into: str,
        *,
        scale: float = 1.0,
        smooth: bool = True,
    ) -> None:
        """Add `scale` × each live point's `channel`, or × 1 for None, to the channel `into` of the cells round it.

        The shares are those that sampling uses. Without `smooth`, all goes to the cell that the point is in.
        """
        way = "smooth" if smooth else "nearest"
        self._workspace.add_up(Sum(stored(points), channel, scale, stored(cells), into, way))

    def total(
        self,
        points: Points,
        channel: str | None,
        totals: Points,
        into: str,
        *,
        key: str | None = None,
        scale: float = 1.0,
    ) -> None:
        """Set the channel `into` of `totals` to `scale` × the sum of the live points' `channel`, or their number.

        With `key`, a channel of whole numbers, row k gets the points whose key is k. Otherwise every row gets all.
        """
        way = "keyed" if key else "whole"
        self._workspace.add_up(Sum(stored(points), channel, scale, stored(totals), into, way, key))

    def kernel(
        self,
        shader: str | Sequence[str],
        *,
        cpu: Callable[..., None] | None = None,
        writes: Sequence[str] | None = None,
        upto: tuple[Points, str] | None = None,
    ) -> Kernel:
        """A kernel from a GLSL file that defines `void update(inout Point p)`, or from several, run in turn.

        `cpu` is its NumPy twin, called with the kernel's own arguments. `writes` names the channels that
        it changes, which saves copying the others.

        `upto` is another set and its channel, whose first row says how many points each call need run. A point
        beyond those is not updated, and may go back to values that it had earlier.
        """
        if upto and stored(upto[0]).size_of(upto[1]) != 1:
            raise KinesceneError(f"`upto` needs a channel of one part, and '{upto[1]}' has more")
        return Kernel(
            self._workspace.kernel([shader] if isinstance(shader, str) else shader, cpu, writes, upto)
        )

    def repeat(self, times: int, *calls: KernelCall) -> None:
        """Make each `kernel.on(points, ...)` in turn, `times` over: substeps that span several sets."""
        Rounds(times, calls, self._workspace.loop).take(times)

    def rounds(self, times: int, *calls: KernelCall) -> Iterator[object]:
        """The same, one round for each item that is taken, so that other work can come between them.

        That may write the sets that the calls read, and build their `Grid`s. It must change no other uniform.
        """
        return Rounds(times, calls, self._workspace.loop)

    @property
    def is_touched(self) -> bool:
        """Whether the effect touches one that does not share its `solver`. It is set up afresh when that changes."""
        return self._workspace.is_touched

    @property
    def touched(self) -> Sequence[str]:
        """The names of the other effects that it touches, whichever of the two, or of their instances, says so."""
        return self._workspace.touched

    @property
    def solver(self) -> Any:
        """The instance of its class's `shared_solver` that solves it with others, or None."""
        return self._workspace.solver

    @property
    def members(self) -> Mapping[Any, float | None]:
        """A shared solver's effects. Each has the share of this step that it takes, or None if it is not there."""
        return self._workspace.members

    def can_pull(self, follow: Following | None) -> bool:
        """Whether this is a rigid body of an effect that it touches, so that a `Tie` can hold points to it."""
        return follow is not None and self._workspace.can_pull(follow)

    def channel(self, reference: str) -> tuple[Points, str]:
        """The set and channel behind a name such as `sparks.velocity`.

        Look it up when you use it: an effect later in the list has not yet published during `setup`.
        """
        channels = self._workspace.channels()
        if reference not in channels:
            raise KinesceneError(f"no channel {quoted(reference)}{suggest(reference, channels)}")
        return channels[reference]

    def surface(self, name: str) -> tuple[Mesh, Points, bool]:
        """Another effect's `surface`, and whether that effect is showing. Name it in `Params.effects_read`.

        Look it up when you use it, as an edit may replace it.
        """
        return self._workspace.surface(name)

    def input(self, name: str) -> Any:
        """The scene's input of that name."""
        if name not in self._workspace.inputs():
            raise KinesceneError(f"no input is named {quoted(name)}{suggest(name, self._workspace.inputs())}")
        return self._workspace.inputs()[name]

    def use_only_force(self, name: str) -> None:
        """Make `world` hold just the forces of that name, whichever effects they are aimed at."""
        self._workspace.use_only_force(name)

    def fire(self, event: str, **carried: Any) -> None:
        """Fire an event, as `Playback.fire` does. One from an input's `update` falls in the same step."""
        self._workspace.fire(checked_event(event, 0.0, **carried))

    def is_heard(self, kind: str) -> bool:
        """Whether a program, or the scene itself, is listening for one of the effect's `report_kinds`.

        An input may ask the same of its event `NAME.KIND`, or with "value" whether any formula reads it.
        """
        return self._workspace.is_heard(kind)

    def report(self, kind: str, news: object) -> None:
        """Pass something to whoever is listening, once the step is over. It is also the event `NAME.KIND`."""
        self._workspace.report(kind, news)

    def warn_if(self, points: Points, channel: str, between: Pair, key: str, message: str) -> None:
        """Say a message about a parameter once, if a live point's channel is ever found in a range.

        Call it in `setup`. The engine looks every ten steps, and reads nothing back.
        """
        self._workspace.watch(stored(points), channel, between, key, message)

    def read_later(self, points: Points, then: Callable[[dict[str, Array]], object]) -> None:
        """Give `then` the set's channels as they are now, some steps on, when that needs no waiting for the GPU.

        When it comes differs from run to run, so it may report, but must not change the effect.
        """
        self._workspace.read_later(stored(points), then)

    def read_delayed(self, points: Points) -> dict[str, Array] | None:
        """The set's channels as they were a fixed number of calls ago, or None until then. Call it once a step.

        It is the same in every run and after a seek, so the plugin may act on it. A steady frame does not wait.
        """
        return self._workspace.read_delayed(stored(points))

    @property
    def is_replaying(self) -> bool:
        """True while a recorded performance plays, when an input should leave its device alone."""
        return self._workspace.is_replaying

    def sense(self, read: Callable[[], Any]) -> Any:
        """What `read` gives, once a step; in a replay, what it gave. Numbers, text, lists and arrays are kept.

        An input needs this only for what is not in its `value`, its `signals` or its events.
        """
        return self._workspace.sense(read)


def workspace_of(stage: Stage) -> Workspace:
    return stage._workspace
