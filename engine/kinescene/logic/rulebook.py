"""Decide which rules fire in a step, and in what order their actions run."""

from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

from kinescene.data.event import Event, renamed
from kinescene.data.tick import Tick
from kinescene.logic.memory import Memory, Pending, RuleKey
from kinescene.params.params import Params, placement_of
from kinescene.scene.logic.actions import Action
from kinescene.scene.logic.rules import RuleParams

MOST_REPEATS = 1000  # Times in one step that a rule may be fired by what it has itself done.
MOST_PENDING = 10_000


class Actor(Protocol):
    """What carries actions out."""

    fired: list[Event]  # It adds the events that they fire.

    def perform(self, source: Params, action: Action, event: Event | None, tick: Tick) -> None: ...

    def fire(self, event: Event) -> None: ...

    def as_wanted(self, event: Event, rule: RuleParams) -> Event | None:
        """None if it lacks the details of the rule's `where`."""

    def is_stale(self, event: Event) -> bool: ...

    def complain(self, source: Params, key: str, message: str) -> None: ...

    def is_live(self, instance: str) -> bool: ...


class _Entry(NamedTuple):
    """A rule, with what is asked of it in every step."""

    rule: RuleParams
    key: RuleKey
    states: Sequence[str]
    when: Callable[[Tick], float] | None
    steps: int  # For which those must have held.


class Rulebook:
    def __init__(self, rules: Sequence[RuleParams], rate: float, aliases: Mapping[str, str]) -> None:
        """An event that is among the `aliases` is heard again under that other name."""
        self.rules, self._rate, self._aliases, seen = rules, rate, aliases, Counter[str]()
        self._by_event: dict[str, list[_Entry]] = {}
        self._watched: list[_Entry] = []  # Those whose conditions are looked at in every step.
        for rule in rules:
            key, steps = (
                (rule.spelling, seen[rule.spelling], placement_of(rule).name),
                round(rule.seconds * rate),
            )
            entry = _Entry(rule, key, rule.states, rule.when.at if rule.when else None, steps)
            seen[rule.spelling] += 1
            for name in dict.fromkeys(rule.event):
                self._by_event.setdefault(name, []).append(entry)
            self._watched += [entry] * (not rule.event or steps > 0)

    def begin_step(self, memory: Memory, actor: Actor, tick: Tick) -> None:
        self._memory, self._actor, self._tick = memory, actor, tick
        self._repeats = Counter[RuleKey]()
        # Each event comes with the rules that led to it.
        self._queue: deque[tuple[Event, frozenset[RuleKey]]] = deque()
        self._heard: list[Event] = []
        if any(each.step <= tick.step for each in memory.pending):
            due = [each for each in memory.pending if each.step <= tick.step]
            memory.pending = [each for each in memory.pending if each.step > tick.step]
            for each in due:
                self._perform(each.source, each.action, each.event, frozenset())

    def run(self, events: Sequence[Event]) -> list[Event]:
        """Until no more rules fire. Gives these events, and all that followed from them."""
        self._queue.extend((event, frozenset()) for event in events)
        while True:
            while self._queue:
                self._hear(*self._queue.popleft())
            if not self._watch():
                heard, self._heard = self._heard, []
                return heard

    def _holds(self, entry: _Entry, tick: Tick) -> bool:
        if entry.key[2] and not self._actor.is_live(entry.key[2]):
            return False
        is_in_state = not entry.states or any(map(self._memory.is_in, entry.states))
        return is_in_state and (entry.when is None or entry.when(tick) != 0)

    def _hear(self, event: Event, causes: frozenset[RuleKey]) -> None:
        if event.details and self._actor.is_stale(event):
            return
        self._heard.append(event)
        if alias := self._aliases.get(event.name):
            self._actor.fire(renamed(event, alias))
            self._queue.append((self._actor.fired.pop(), causes))
        memory, step = self._memory, self._tick.step
        if not (entries := self._by_event.get(event.name)):
            return
        # All are judged before any acts, so that two rules on one event can toggle a state or a var.
        seen = [
            (entry, self._actor.as_wanted(event, entry.rule) if entry.rule.where else event)
            for entry in entries
        ]
        due = [
            (entry, each)
            for entry, each in seen
            if each
            and self._holds(entry, self._tick.with_event(each))
            and step - memory.true_since.get(entry.key, step) >= entry.steps
        ]
        for entry, each in due:
            self._fire(entry, each, causes, is_repeat=entry.key in causes)

    def _watch(self) -> bool:
        """True if any has fired."""
        memory, tick, has_fired = self._memory, self._tick, False
        for entry in self._watched:
            if not self._holds(entry, tick):
                if memory.true_since.pop(entry.key, None) is not None:
                    memory.waits.discard(entry.key)
            elif (
                tick.step - memory.true_since.setdefault(entry.key, tick.step) >= entry.steps
                and not entry.rule.event
                and entry.key not in memory.waits
            ):
                memory.waits.add(entry.key)
                self._fire(entry, None, frozenset(), is_repeat=True)
                has_fired = True
        return has_fired

    def _fire(
        self, entry: _Entry, event: Event | None, causes: frozenset[RuleKey], *, is_repeat: bool
    ) -> None:
        memory, tick, (rule, key) = self._memory, self._tick, entry[:2]
        if key in memory.spent:
            return
        self._repeats[key] += is_repeat
        is_piling_up = len(memory.pending) >= MOST_PENDING and any(action.after for action in rule.do)
        if self._repeats[key] > MOST_REPEATS or is_piling_up:
            memory.spent.add(key)
            memory.pending = [each for each in memory.pending if each.key != key]
            why = f"{MOST_PENDING:,} actions are waiting" if is_piling_up else "it would fire itself for ever"
            self._actor.complain(
                rule, "", f"the rule{f' {rule.name!r}' * bool(rule.name)} was stopped, as {why}"
            )
            return
        if rule.once:
            memory.spent.add(key)
        memory.last_fired.append((tick.time, rule.label + (f" on {event.name}" if event else "")))
        for action in rule.do:
            if action.after:
                self.put_off(rule, key, action, event)
            else:
                self._perform(rule, action, event, causes | {key})

    def put_off(self, source: Params, key: RuleKey, action: Action, event: Event | None) -> None:
        due = self._tick.step + max(round(action.after * self._rate), 1)
        self._memory.pending.append(Pending(due, source, key, action, event))

    def _perform(
        self, source: Params, action: Action, event: Event | None, causes: frozenset[RuleKey]
    ) -> None:
        actor = self._actor
        actor.perform(source, action, event, self._tick.with_event(event) if event else self._tick)
        self._queue.extend((each, causes) for each in actor.fired)
        actor.fired.clear()
