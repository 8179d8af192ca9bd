"""What all the plugins of one running scene share."""

from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ParamSpec, Protocol, TypeVar

from kinescene.data.arrays import Pair, Triple
from kinescene.data.event import Event
from kinescene.data.nodes import KeyPath
from kinescene.data.storage import StoredPoints
from kinescene.data.tick import Tick
from kinescene.gpu.glsl.source import ShaderFiles
from kinescene.logic.memory import Arrival
from kinescene.plugin.base import Plugin
from kinescene.plugin.effect import Effect
from kinescene.plugin.force import Force
from kinescene.plugin.frames import Frames
from kinescene.plugin.hit_boxes import HitBoxes
from kinescene.plugin.input import Input
from kinescene.plugin.pointer import Pointer
from kinescene.runtime.live.held_keys import HeldKeys
from kinescene.runtime.live.journal import Journal
from kinescene.runtime.live.reports import Address, Reports, delay_at
from kinescene.runtime.live.signals import SceneSignals
from kinescene.runtime.scene_shader.compose import SceneShaders
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.timer import GpuTimer

MOST_EVENTS_A_STEP = 65_536
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Holdings(Protocol):
    """What one plugin's workspace holds, as the rest of the scene sees it."""

    owner: Plugin
    sets: list[StoredPoints]
    published: dict[str, tuple[StoredPoints, str]]
    files: ShaderFiles
    reserved: int
    scratch_bytes: int
    uses_pointer: bool


class RunningEffect(Protocol):
    """An effect, as another that reads it sees it."""

    is_set_up: bool

    @property
    def plugin(self) -> Effect: ...

    def call(self, method: Callable[[], Result], /) -> Result | None: ...

    def is_on(self, step: int, rate: float) -> bool: ...


@dataclass
class SharedState:
    scene: Scene
    backend: str
    device: "Device | None"
    memory_budget: int
    tick: Tick  # The scene's, or inside `call_at` the one that was given. Only that and `go_to` set it.
    # Told how much the scene is about to hold, so that other scenes can give way.
    make_room: Callable[[float], None] = lambda nbytes: None
    asset_bytes: int = 0
    is_exact: bool = True  # Nothing from outside has touched the scene since its start.
    timer: "GpuTimer | None" = None
    has_new_failures: bool = False
    pointer_is_taken: bool = False  # By a plugin.
    can_fall_back: bool = False  # To another backend, if a program fails to link.
    framing: tuple[Triple, Pair] = ((0, 0, 0), (1, 1))
    pointer: Pointer = field(default_factory=Pointer)
    inputs: dict[str, Input] = field(default_factory=dict)
    effects: dict[str, RunningEffect] = field(default_factory=dict)
    forces: list[Force] = field(default_factory=list)
    workspaces: list[Holdings] = field(default_factory=list)
    shaders: SceneShaders = field(default_factory=lambda: SceneShaders({}))
    frames: Frames = field(default_factory=Frames)
    hit_boxes: dict[str, HitBoxes] = field(default_factory=dict)
    reports: Reports = field(default_factory=Reports)
    held: HeldKeys = field(default_factory=HeldKeys)
    arrival: Arrival = field(default_factory=Arrival)
    # What was written at each key that a rule has set by editing the scene, or None. A restart puts that back.
    before_rules: dict[KeyPath, object] = field(default_factory=dict)
    earlier_steps: int = 0  # Those of the scenes that rules have left.
    sounds_begun: int = 0
    journal: Journal = field(default_factory=Journal)
    waiting: deque[Event] = field(default_factory=lambda: deque(maxlen=MOST_EVENTS_A_STEP))
    from_inputs: list[Event] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.signals = SceneSignals(self.pointer)

    def gl(self) -> AbstractContextManager[None]:
        return self.device.in_use() if self.device else nullcontext()

    def address(self, *, is_from_gpu: bool = False) -> Address:
        """For the events of a report that is made now, or of a reading that is begun now."""
        due = self.tick.step + (delay_at(self.scene.rate) if is_from_gpu else 1)
        return Address(self.signals.history.inbox, due, is_from_gpu)

    def go_to(self, step: int) -> None:
        self.tick = self.tick_of(step)

    def call_at(
        self,
        tick: Tick,
        work: Callable[Arguments, Result],
        *args: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Result:
        """Have stages and kernels see another moment for a while, such as an effect's own."""
        now, self.tick = self.tick, tick
        try:
            return work(*args, **keywords)
        finally:
            self.tick = now

    def begin_epoch(self) -> None:
        """The calls that follow are a new step's, to be matched with those of the last."""
        if self.device:
            self.device.begin_epoch()

    def run_passes(self) -> None:
        """End a list of passes. One that is a single effect's, or a single loop's, is likely to come again."""
        if self.device:
            self.device.passes.flush()

    def tick_of(self, step: int) -> Tick:
        rate = self.scene.rate
        return Tick(step, step / rate, 1 / rate, self.signals, self.signals.timing)

    def channels(self) -> dict[str, tuple[StoredPoints, str]]:
        return {key: value for workspace in self.workspaces for key, value in workspace.published.items()}
