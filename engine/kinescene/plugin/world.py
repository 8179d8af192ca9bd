"""The forces and colliders that act on one effect, in NumPy: the twin of shaders/lib/scene.glsl."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array, Triple, across, dot, length, limited, unit
from kinescene.data.points import Points, Probe
from kinescene.data.tick import Tick
from kinescene.plugin.collider import Collider
from kinescene.plugin.contact import Contact, SeenCollider
from kinescene.plugin.creases import Creases
from kinescene.plugin.force import Force
from kinescene.plugin.influences import FEW_COLLIDERS, Influences, belt_of, is_hollow, kills
from kinescene.plugin.obstacle import Obstacle
from kinescene.plugin.paths import SWEEP_TOLERANCE, Paths, Round, add_to_rows, rows_of

_BOUNCING_ROUNDS, _RETREAT, _ROUNDS = 4, 8, 12


@dataclass
class Impacts:
    """For each point that hit something, its hardest blow, or its first from a collider that kills."""

    rows: Array
    position: Array
    since: Array  # Seconds from then to the end of the step.
    strength: Array  # The change of velocity.
    kills: Array


def _worst(blows: list[tuple[Array, ...]]) -> Impacts:
    none = (np.zeros(0, int), np.zeros((0, 3)), np.zeros(0), np.zeros(0), np.zeros(0, bool))
    if len(blows) < 2:
        return Impacts(*(blows[0] if blows else none))
    every = Impacts(*map(np.concatenate, zip(*blows)))
    order = np.lexsort((-np.where(every.kills, every.since, every.strength), ~every.kills, every.rows))
    chosen = order[np.diff(every.rows[order], prepend=-1) > 0]
    return Impacts(*(column[chosen] for column in vars(every).values()))


class World:
    """`tick` is always the whole step: forces are read at its middle, and colliders at its end."""

    def __init__(self, influences: Influences) -> None:
        self._influences = influences

    @property
    def forces(self) -> list[Force]:
        return self._influences.forces

    @property
    def colliders(self) -> list[Collider]:
        return self._influences.colliders

    @property
    def can_kill(self) -> bool:
        """Whether any of its colliders kills."""
        return self._influences.can_kill

    def acceleration(self, points: Probe, tick: Tick) -> Array:
        """The sum of the forces."""
        middle = tick.in_scene().later(tick.dt / 2)
        total = np.zeros_like(points.position)
        for force in self.forces:
            total += np.asarray(self._acceleration_by(force, points, middle), total.dtype)
        return self.confine(total)

    def _acceleration_by(self, force: Force, points: Probe, tick: Tick) -> ArrayLike:
        if not (frame := self._influences.frame_of(force)):
            return force.acceleration(points, tick)
        pose = self._influences.frames.pose(frame, 0.5)
        velocity = pose.unframed_vector(points.velocity - pose.framed_stride(points.position) / tick.dt)
        local = replace(points, position=pose.unframed_point(points.position), velocity=velocity)
        return pose.framed_vector(force.acceleration(local, tick)) if pose.is_present else 0.0

    def confine(self, vectors: Array) -> Array:
        """Zero z in a 2D scene, in place."""
        if self._influences.is_2d:
            vectors[..., 2] = 0
        return vectors

    def kick_time(self, seconds: float | Array, tick: Tick) -> float | Array:
        """How long to apply an acceleration so that drag comes out exact: (1 - e^(-k h)) / k."""
        rate = self._influences.damping(tick)
        return -np.expm1(-rate * seconds) / rate if rate > 0 else seconds

    def kick(self, points: Probe, tick: Tick) -> Array:
        """The change of velocity that the forces make in the step."""
        return self.acceleration(points, tick) * float(self.kick_time(tick.dt, tick))

    def advance(
        self,
        points: Points | Probe,
        tick: Tick,
        extra: ArrayLike | None = None,
        seconds: float | Array | None = None,
    ) -> None:
        """`fly`, then `collide`."""
        probe = points.probe() if isinstance(points, Points) else points
        start = probe.position.copy(order="K") if self.colliders else probe.position
        self.fly(probe, tick, extra, seconds)
        self.collide(start, probe.position, probe.velocity, tick, seconds)

    def fly(
        self, points: Probe, tick: Tick, extra: ArrayLike | None = None, seconds: float | Array | None = None
    ) -> None:
        """Move points in place by drift-kick-drift Verlet, through the step or its last `seconds`.

        `extra` is a further acceleration.
        """
        position, velocity = points.position, points.velocity
        seconds = np.asarray(tick.dt if seconds is None else seconds, np.float32)
        column = seconds[..., None]
        position += velocity * (column / 2)
        acceleration = self.acceleration(replace(points, age=points.age + seconds / 2), tick)
        if extra is not None:
            acceleration += np.asarray(extra, acceleration.dtype)
        acceleration *= self.kick_time(column, tick)
        velocity += self.confine(acceleration)
        position += velocity * (column / 2)

    def contact(self, index: int, points: Array, tick: Tick, early: float | Array = 0.0) -> Contact:
        """A collider as it stands `early` seconds before the end of the step."""
        return self._seen(index, tick).contact(points, early)

    def crossing(
        self, index: int, start: Array, start_early: float | Array, end: Array, early: float, tick: Tick
    ) -> Contact:
        """The first face of a thin collider on each path, whose ends are so long before the end of the step.

        The distance is 0 if there is none.
        """
        return self._seen(index, tick).crossing(start, start_early, end, early)

    def _seen(self, index: int, tick: Tick) -> SeenCollider:
        if isinstance(collider := self.colliders[index], Obstacle):
            return collider.seen(tick)
        return SeenCollider(collider, self._influences, tick.in_scene())

    def surface_velocity(self, index: int, tick: Tick) -> Triple:
        """A conveyor's, in the axes of what it follows. `contact` already includes it."""
        belt = belt_of(self.colliders[index].params)
        return belt.at(tick.in_scene()) if belt else (0.0, 0.0, 0.0)

    def colliders_near(
        self, start: Array, end: Array, tick: Tick, reach: float | Array = 0.0
    ) -> Iterator[tuple[int, Array | slice]]:
        """Each collider in turn, with the rows that may come within `reach` of it between `start` and `end`.

        The rows are indices, or a slice. The caller may move those rows of `end` in place before taking the next.
        """
        if len(self.colliders) <= FEW_COLLIDERS:
            yield from ((index, slice(None)) for index in range(len(self.colliders)))
            return
        tree = self._influences.tree.refit(tick.in_scene())
        reach = np.broadcast_to(reach, len(end))[:, None]
        low, high = np.empty((2, *end.shape))
        waiting: list[tuple[int, int, Array]] = []  # A heap of collider, tie-breaker and rows.

        def box_of(rows: Array, spare: float) -> tuple[Array, Array]:
            margin = reach[rows] + spare * length(end[rows] - start[rows])[:, None]
            return np.minimum(start[rows], end[rows]) - margin, np.maximum(start[rows], end[rows]) + margin

        def search(rows: Array, after: int) -> None:
            low[rows], high[rows] = box_of(rows, 1.5)  # Room for a bounce.
            found, colliders = tree.meeting(low[rows], high[rows])
            order = np.argsort(colliders, kind="stable")
            indices, firsts = np.unique(colliders[order], return_index=True)
            for index, group in zip(indices.tolist(), np.split(rows[found[order]], firsts[1:])):
                if index > after:
                    heapq.heappush(waiting, (index, after, group))

        search(np.arange(len(end)), -1)
        while waiting:
            index, _, rows = heapq.heappop(waiting)
            while waiting and waiting[0][0] == index:
                rows = np.union1d(rows, heapq.heappop(waiting)[2])
            yield index, rows
            lowest, highest = box_of(rows, SWEEP_TOLERANCE)
            if len(strays := rows[((lowest < low[rows]) | (highest > high[rows])).any(axis=1)]):
                search(strays, index)

    def collide(
        self, start: Array, position: Array, velocity: Array, tick: Tick, seconds: float | Array | None = None
    ) -> Impacts:
        """Bounce points that went from `start` to `position` off the colliders, in place."""
        seconds = np.broadcast_to(
            np.asarray(tick.dt if seconds is None else seconds, position.dtype), len(position)
        )
        if len(self.colliders) < 2 and not any(collider.is_thin for collider in self.colliders):
            return _worst(
                self._meet_each(Paths(start, position, velocity, seconds, position, velocity), tick)
            )
        paths = Paths(start, position.copy("K"), velocity.copy("K"), seconds, position, velocity)
        lap = Round(0, start, len(self.colliders) > FEW_COLLIDERS)
        blows = self._meet_each(paths, tick, lap)
        # Most are done. The rest begin again, and this time their faces are kept.
        if len(rows := np.flatnonzero((lap.room < 0) | (lap.hits > 1))):
            position[rows], velocity[rows] = paths.end[rows], paths.flying[rows]
            blows += self._go_round(paths, rows, tick)
        return _worst(blows)

    def _go_round(self, every: Paths, rows: Array, tick: Tick) -> list[tuple[Array, ...]]:
        """One collider may push a point into another, so some rows go round them until none has."""
        blows: list[tuple[Array, ...]] = []
        creases = Creases.empty(len(rows))
        flown, flying = every.end[rows], every.flying[rows]  # As they came, or as their last blow left them.
        thin = np.full(len(every.start), -1)
        for number in range(_ROUNDS):
            paths = every.take(rows)
            if number == _RETREAT:  # Those that have found no place give up their flight.
                back = creases.began_clear(paths.seconds, SWEEP_TOLERANCE * length(paths.end - paths.start))
                paths.position[back] = flown[back] = paths.start[back]
                paths.velocity[back] = flying[back] = self.confine(creases.velocity[back, 0])
            lap = Round(number, paths.start, len(self.colliders) > FEW_COLLIDERS, creases)
            blows += [(rows[hit], *blow) for hit, *blow in self._meet_each(paths, tick, lap)]
            # Among more faces than are remembered, solving afresh from its flight could go in circles.
            anew = lap.is_struck | (number >= _BOUNCING_ROUNDS)
            flown[anew], flying[anew] = paths.position[anew], paths.velocity[anew]
            if len(held := np.flatnonzero((lap.hits > 0) & ~lap.is_struck & (creases.collider[:, 1] >= 0))):
                is_lodged, lift, kick = creases.take(held).lodge(
                    flown[held] - paths.start[held], flying[held], paths.seconds[held]
                )
                held, lift, kick = (
                    held[is_lodged],
                    self.confine(lift[is_lodged]),
                    self.confine(kick[is_lodged]),
                )
                lap.use_room(held, paths.position[held], flown[held] + lift)
                paths.position[held], paths.velocity[held] = flown[held] + lift, flying[held] + kick
            every.position[rows], every.velocity[rows] = paths.position, paths.velocity
            thin[rows] = np.where(lap.thin < 0, thin[rows], lap.thin)
            if not len(left := np.flatnonzero(lap.room < 0)):
                return blows
            rows, creases, flown, flying = rows[left], creases.take(left), flown[left], flying[left]
        # With no place found, the one that a point began at is at least on the right side of a thin collider.
        for index in set(thin[rows].tolist()) - {-1}:
            start, seconds = every.start[lost := rows[thin[rows] == index]], every.seconds[lost]
            every.position[lost] = self.confine(self._seen(index, tick).carried(start, seconds))
            every.velocity[lost] = (every.position[lost] - start) / np.maximum(seconds, 1e-9)[:, None]
        return blows

    def _meet_each(self, paths: Paths, tick: Tick, lap: Round | None = None) -> list[tuple[Array, ...]]:
        """Bounce points off each collider in turn. Each blow has the fields of `Impacts`."""
        blows = []
        for index, rows in self.colliders_near(paths.start, paths.position, tick):

            def among_all(some: Array, rows: Array | slice = rows) -> Array:
                return some if isinstance(rows, slice) else rows[some]

            start, end, seconds = paths.start[rows], paths.position[rows], paths.seconds[rows]
            if self.colliders[index].is_thin:
                contact = self.crossing(index, start, seconds, end, 0.0, tick)
            else:
                contact = self.contact(index, end, tick)
                if not self.colliders[index].is_unbounded():
                    contact = self._swept(
                        index, contact, start, end, tick, seconds, lambda some: paths.push_on(among_all(some))
                    )
            hit = np.flatnonzero(contact.distance < (-lap.tolerance[rows] if lap and lap.number else 0))
            if len(hit):
                normal, surface = rows_of(contact.normal, hit), rows_of(contact.velocity, hit)
                friction, bounce = (
                    x[hit] if isinstance(x, np.ndarray) else x for x in (contact.friction, contact.bounce)
                )
                met = Contact(contact.distance[hit], normal, surface, friction, bounce)
                hit = among_all(hit)
                blows.append(
                    self._meet(index, met, paths, hit, lap) if lap else self._bounce(index, met, paths, hit)
                )
                if is_hollow(self.colliders[index]):
                    self._keep_within(index, paths, hit, tick, lap)
            if lap:
                lap.room[rows] = np.minimum(
                    lap.room[rows], np.maximum(contact.distance, 0) + lap.tolerance[rows]
                )
        return blows

    def _keep_within(self, index: int, paths: Paths, hit: Array, tick: Tick, lap: Round | None) -> None:
        was = rows_of(paths.position, hit)
        wall = self.contact(index, was, tick)
        paths.position[hit] = was - self.confine(wall.normal * np.minimum(wall.distance, 0)[:, None])
        if lap:
            lap.use_room(hit, was, rows_of(paths.position, hit))

    def _meet(self, index: int, contact: Contact, paths: Paths, hit: Array, lap: Round) -> tuple[Array, ...]:
        """`_bounce`, with a note of it in the round."""
        was, face = rows_of(paths.position, hit), index
        if self.colliders[index].is_thin:  # Each of its faces counts, and the way past one may cross another.
            face, lap.room[hit], lap.thin[hit] = index + len(self.colliders) * (lap.number + 1), -1, index
        contact.bounce *= lap.number < _BOUNCING_ROUNDS
        if lap.creases:
            gap = contact.distance - dot(was - paths.start[hit], contact.normal)
            gap -= 1e-3 * kills(self.colliders[index].params)
            lap.creases.remember(hit, face, contact.normal, gap, contact.velocity, contact.friction)
            # Blows come one after another: a first hard one, or any whose rebound outlasts a step of forces.
            closing = dot(contact.velocity - paths.velocity[hit], contact.normal)
            hardness = closing * np.maximum(contact.bounce, 0.5 if lap.number == 0 else 0)
            lap.is_struck[hit] |= hardness > length(paths.push_on(hit)) * paths.seconds[hit]
        lap.hits[hit] += 1
        blow = self._bounce(index, contact, paths, hit)
        lap.use_room(hit, was, rows_of(paths.position, hit))
        return blow

    def _bounce(self, index: int, contact: Contact, paths: Paths, hit: Array) -> tuple[Array, ...]:
        """`contact` has a row for each of the rows `hit`."""
        position, velocity = paths.position, paths.velocity
        depth, normal, surface = -contact.distance[:, None], contact.normal, contact.velocity
        time, push, relative = paths.seconds[hit, None], paths.push_on(hit), rows_of(velocity, hit)
        relative -= surface
        closing = np.maximum(-dot(relative, normal), 1e-12)[:, None]
        pressing = np.clip(-dot(push, normal)[:, None], 0, closing**2 / (2 * depth))
        impact = np.sqrt(np.maximum(closing**2 - 2 * pressing * depth, 0))
        since = np.minimum(2 * depth / (closing + impact), time)
        rebound = np.asarray(contact.bounce, impact.dtype).reshape(-1, 1) * impact
        impulse = closing + np.maximum(rebound - pressing * since, 0)
        lift = depth + np.maximum(rebound - pressing * since / 2, 0) * since
        lost = limited(across(relative, normal), contact.friction * impulse[:, 0])
        place = rows_of(position, hit) + (push * since / 2 - relative - surface) * since
        lift += 1e-3 * kills(self.colliders[index].params)
        is_deadly = np.full(len(hit), kills(self.colliders[index].params))
        add_to_rows(position, hit, self.confine(normal * lift - lost * np.minimum(depth / closing, time)))
        add_to_rows(velocity, hit, self.confine(normal * impulse - lost))
        return hit, place, since[:, 0], length(normal * impulse - lost), is_deadly

    def _swept(
        self,
        index: int,
        at_end: Contact,
        start: Array,
        end: Array,
        tick: Tick,
        seconds: Array,
        push_on: Callable[[Array], Array],
    ) -> Contact:
        """Catch points that crossed the surface on the way, even if they came out behind."""
        start = start - unit(end - start) * (2e-5 + 4e-7 * length(start))[:, None]
        way, before = end - start, self.contact(index, start, tick, seconds)
        closing = dot(before.velocity * seconds[:, None] - way, before.normal)
        # In a crease, it may end deeper in another face than in the one that it slid along.
        is_deepest = before.distance - closing < at_end.distance + 1e-4
        hit = np.flatnonzero((before.distance > -1e-4) & (closing > before.distance) & is_deepest)
        share = np.clip(before.distance[hit] / np.maximum(closing[hit], 1e-12), 0, 1)
        crossing, early = start[hit] + way[hit] * share[:, None], seconds[hit] * (1 - share)
        crosses = (
            self.contact(index, crossing, tick, early).distance < SWEEP_TOLERANCE * closing[hit]
            if len(hit)
            else hit
        )
        if not crosses.any():
            return at_end
        hit, crossing, early = hit[crosses], crossing[crosses], early[crosses]
        distance, normal = at_end.distance.copy(), at_end.normal.copy()
        distance[hit], normal[hit] = before.distance[hit] - closing[hit], before.normal[hit]
        # A point that meets the very edge of a face that it is pressed toward meets that face.
        push = push_on(hit)
        beyond = crossing - unit(across(normal[hit], unit(push))) * (1.5 * length(way[hit])[:, None])
        top = self.contact(index, beyond, tick, early)
        height = top.distance + dot(
            start[hit] - beyond + top.velocity * (seconds[hit] - early)[:, None], top.normal
        )
        agreement = dot(top.normal, normal[hit])
        rides = (np.abs(height - before.distance[hit] * agreement) < 1e-4) & (agreement < 0.9999)
        rides &= -dot(push, top.normal) > 0.5 * length(push)
        height += dot(way[hit] - top.velocity * seconds[hit, None], top.normal)
        distance[hit[rides]], normal[hit[rides]] = height[rides], top.normal[rides]
        return replace(at_end, distance=distance, normal=normal)
