"""All that a scene's logic remembers. A checkpoint copies it, and a restart begins a new one."""

from collections import deque
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kinescene.data.arrays import Triple
from kinescene.data.event import Event
from kinescene.logic.sound import Voice
from kinescene.params.params import Params
from kinescene.params.placement import outer_name
from kinescene.params.variable import Value
from kinescene.scene.logic.actions import Action, SceneAction

_CONTAINERS = (dict, set, list, deque)
RuleKey = tuple[str, int, str]  # Its spelling, how many alike came before it, and its instance.


class Pending(NamedTuple):
    """An action that is waiting out its `after`."""

    step: int
    source: Params  # Its rule, or its script.
    key: RuleKey
    action: Action
    event: Event | None


class Ease(NamedTuple):
    start: Any
    end: Any
    first_step: int
    steps: int
    easing: str


class Spawned(NamedTuple):
    """A copy that is out of its pool, or any other instance that has been started again, which keeps its place."""

    step: int
    number: int  # Each is greater than those that were already out.
    position: Triple | None = None
    rotation: Triple | None = None


class Veil(NamedTuple):
    """A transition. The picture is black at `black_at`, and clear `seconds` either side of that."""

    style: str
    black_at: float
    seconds: float

    def darkness(self, time: float) -> float:
        share = max(1 - abs(time - self.black_at) / self.seconds, 0.0) if self.seconds else 0.0
        return share * share * (3 - 2 * share)


@dataclass
class Memory:
    """What its containers hold never changes, so a copy need go no deeper than they do."""

    values: dict[str, Value] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)  # Of the vars that those began as.
    unsettled: set[str] = field(default_factory=set)  # Vars that are to start at their formula's value.
    states: dict[str, str] = field(default_factory=dict)  # By instance, with "" for the outermost scene.
    written_states: dict[str, str] = field(default_factory=dict)  # Those that they began in.
    spawned: dict[str, Spawned] = field(default_factory=dict)
    finished: set[str] = field(default_factory=set)  # Instances, as are the next two.
    stopping: set[str] = field(
        default_factory=set
    )  # Their logic has stopped, and their effects are playing out.
    gone: set[str] = field(default_factory=set)
    held: dict[str, Any] = field(default_factory=dict)  # What rules have set live values to, by their names.
    eases: dict[str, Ease] = field(default_factory=dict)  # By key.
    pending: list[Pending] = field(default_factory=list)
    true_since: dict[RuleKey, int] = field(default_factory=dict)  # The step that its conditions began at.
    waits: set[RuleKey] = field(default_factory=set)  # It has fired, and must turn false first.
    spent: set[RuleKey] = field(default_factory=set)  # It was to fire once, or has been stopped.
    last_fired: deque[tuple[float, str]] = field(default_factory=lambda: deque(maxlen=5))
    draws: int = 0  # Of random numbers, by scripts.
    voices: list[Voice] = field(default_factory=list)
    veil: Veil | None = None
    leaving: tuple[int, SceneAction] | None = None  # The step at which the scene is to change.

    @property
    def state(self) -> str:
        return self.states.get("", "")

    def is_in(self, state: str) -> bool:
        return state == self.state or state == self.states.get(outer_name(state))

    def __deepcopy__(self, memo: object) -> "Memory":
        copied = copy(self)
        vars(copied).update(
            {name: copy(part) for name, part in vars(self).items() if isinstance(part, _CONTAINERS)}
        )
        return copied


@dataclass
class Arrival:
    """What a scene starts with, each time: from the scene before it, or from values that were set from outside."""

    values: dict[str, tuple[str, Value]] = field(
        default_factory=dict
    )  # Each with the spelling that it is for.
    voices: list[Voice] = field(default_factory=list)
    veil: Veil | None = None

    def memory(self) -> Memory:
        return Memory(voices=list(self.voices), veil=self.veil)
