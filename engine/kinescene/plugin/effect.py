"""The base class of effects."""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from typing import Any, ClassVar

from kinescene.data.arrays import Array
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points
from kinescene.data.tick import Tick
from kinescene.plugin.base import Plugin
from kinescene.plugin.frames import Frames
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Faces, Shapes, Touchable
from kinescene.plugin.view import View
from kinescene.render.camera import Viewpoint
from kinescene.scene.entries import EffectParams


class Effect(Plugin):
    """Something that is simulated and drawn."""

    Params: ClassVar[Any] = EffectParams
    # The channels that it publishes. Naming them lets `check` catch a wrong one without running it.
    channels: ClassVar[tuple[str, ...] | None] = None
    # True if rounding soon takes two runs apart, so that `compare` goes by `measures` alone.
    is_chaotic: ClassVar[bool] = False
    # True if `setup` depends on which colliders there are, so that adding or removing one rebuilds it.
    built_on_colliders: ClassVar[bool] = False
    # True if one point that is not finite spoils it for good, so that it is restarted. Otherwise it takes half.
    needs_every_point: ClassVar[bool] = False
    # True if it acts on the `kills` that `collide` gives. Otherwise it does not meet colliders that kill.
    can_be_killed: ClassVar[bool] = False
    report_kinds: ClassVar[tuple[str, ...]] = ()  # What it passes to `stage.report`.
    solver_name: str = ""  # Shown by `compare` beside the backend's name. On cpu, the default is NumPy.

    def setup(self, stage: Stage) -> None:
        """Make point sets and kernels, and the state at the start."""

    def step(self, tick: Tick) -> None:
        """Advance from `tick.time` by `tick.dt`."""

    def draw(self, view: View) -> None:
        """Show the present state. It must change nothing, as frames and steps do not go in pairs."""

    def batch_key(self) -> Hashable | None:
        """Effects of one class whose keys are equal may run as a batch, in which their like calls are one pass.

        It is asked before `setup`. Give what decides the sizes of its sets, or None to run alone.
        """
        return None

    def measures(self) -> dict[str, float]:
        """Numbers that say how good the present state is, for `compare`. It may read channels back."""
        return {}

    def wind_down(self) -> bool:
        """It has been told to stop. True lets it step on until it `has_played_out`; otherwise it vanishes."""
        return False

    def start_again(self) -> bool:
        """It has been told to start, and its clock is back at `start`. True goes on; otherwise it is set up afresh."""
        return False

    def rehearse(self) -> None:
        """For `warm_up`: do now what it may only do later, so that the shaders are compiled. It is then set up afresh."""

    def hand_over(self) -> Callable[["Effect"], None] | None:
        """Save its state before a change of colliders rebuilds it. The engine calls the result with it, once rebuilt."""
        return None

    def has_played_out(self) -> bool:
        """True if it shows nothing, and will not until an event or a command comes. It must read nothing back."""
        return False

    def surface(self) -> tuple[Mesh, Points] | None:
        """If its `Params.has_surface`: a mesh, and the set whose `position` and `velocity` are its vertices' now."""
        return None

    def copies(self) -> Iterable[tuple[Mesh, Array]]:
        """For export: each mesh that it draws copies of, with a 3×4 matrix for each copy. It may read channels back.

        There must always be as many. One whose first three columns are zero is hidden.
        """
        return ()

    def point_width(self) -> float:
        """For export: how far across its points are."""
        return 0.03

    def point_to_follow(self, name: str) -> tuple[Points, int] | None:
        """The set and row for a name that `Params.check_point` passed. None picks by number from its `position`."""
        return None

    def viewpoint(self, name: str) -> tuple[Viewpoint, tuple[Frames, int] | None]:
        """One of its `Params.camera_names`, for the scene's `camera: {model: ...}`, and what that follows."""
        raise NotImplementedError

    def points_named(self, name: str) -> Container[int]:
        """The numbers of the bodies or points that such a name stands for, to match a rule's `where`."""
        return [found[1] if (found := self.point_to_follow(name)) else int(name)]

    def is_present(self, number: int) -> bool:
        """False for a body that has been removed. Rules then do not hear of its last collisions."""
        return True

    def touchable(self) -> Touchable | None:
        """What those that it `touches` meet, asked before each step. With None, it meets them as colliders."""
        return None

    def shapes(self) -> Shapes | Faces | None:
        """What rays and overlaps meet. It is asked between steps, and must read nothing back."""
        return None

    @classmethod
    def shared_solver(cls, backend: str) -> "type[Effect] | None":
        """A class that solves effects of this one as one, where they touch. With None they meet by `touchable`.

        The engine makes one for each group, with all their colliders. It sets that up after its `stage.members`,
        and steps it after them. It calls `hand_over` when only some of them are set up afresh.
        """
        return None

    def substep_rate(self, tick: Tick, load: float) -> float:
        """The substeps a second that it needs, when it may have to bear a mass of `load` from those it touches."""
        return 0.0

    def share_step(self, tick: Tick, substeps: int) -> Iterator[None]:
        """`step`, for one that is `touchable` and touches another. The engine acts at each pause.

        It pauses once at its step's end, and its straight paths are then corrected. Or, if it moves
        `in_substeps`, it pauses before the first, and once in each.
        """
        self.step(tick)
        yield
