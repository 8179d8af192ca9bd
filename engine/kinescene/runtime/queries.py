"""Ask a running scene what lies along a ray, or in a region."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from kinescene.data.arrays import Array, Triple, length, rotation_matrix, unit
from kinescene.data.event import as_triple
from kinescene.data.storage import StoredPoints
from kinescene.errors import UsageError, quoted, suggest
from kinescene.physics.queries.colliders import PosedCollider
from kinescene.physics.queries.pieces import PosedPieces
from kinescene.physics.queries.questions import Ray, Region, Target
from kinescene.physics.queries.sheets import Sheets, walls_on
from kinescene.physics.tables import PieceTable
from kinescene.plugin.collider import Collider
from kinescene.plugin.effect import Effect
from kinescene.plugin.hit_boxes import HitBoxes
from kinescene.plugin.touchable import Faces, Piece, Shapes
from kinescene.runtime.live.live_scene import LiveScene
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.scene.instances import lineage
from kinescene.scene.logic.sensors import SensorParams

Answer = TypeVar("Answer")
Among = str | Sequence[str] | None


class Hit(NamedTuple):
    """`target` is an effect's or a collider's name, or in a layer the sprite. `body` is a body's number, or None."""

    target: Any
    body: int | None
    position: Triple
    normal: Triple
    distance: float


class BodyHit(NamedTuple):
    """A `Hit` on an effect that is already known."""

    body: int | None
    position: Triple
    normal: Triple
    distance: float


class Overlap(NamedTuple):
    """As in a `Hit`."""

    target: Any
    body: int | None


class _Source(NamedTuple):
    """One thing to ask. Its target is made from some channels of `points`, if it has any."""

    make: Callable[[Mapping[str, Array]], Target]
    name_of: Callable[[int], Overlap]
    points: StoredPoints | None = None
    channels: Sequence[str] = ()


class Queries:
    def __init__(self, simulation: LiveScene) -> None:
        self._simulation = simulation
        self._tables: dict[str, tuple[Sequence[Piece], PieceTable]] = {}  # By effect.

    @property
    def _is_2d(self) -> bool:
        return self._simulation.scene.space == "2d"

    def _vector(self, value: Any, what: str) -> Array:
        return np.multiply(as_triple(value, what), (1, 1, not self._is_2d))

    def cast_ray(
        self, origin: Any, direction: Any, reach: Any, among: Among, then: Callable[[Any], object] | None
    ) -> Hit | None:
        start, way = self._vector(origin, "origin"), self._vector(direction, "direction")
        if not way.any():
            raise UsageError("a ray's direction cannot be zero")
        if not isinstance(reach, Real) or math.isnan(reach):
            raise UsageError(f"a ray's reach is a distance, not {quoted(reach)}")
        ray = Ray(start, unit(way / np.abs(way).max()), float(reach))

        def nearest(answers: list[tuple[_Source, Any]]) -> Hit | None:
            hits = [
                Hit(*source.name_of(owner), _triple(ray.at(distance)), _triple(unit(normal)), distance)
                for source, entry in answers
                for distance, normal, owner in filter(None, [entry])
                if distance <= ray.reach
            ]
            return min(hits, key=lambda hit: hit.distance, default=None)

        return self._ask(among, lambda target: target.first_along(ray), nearest, then)

    def overlaps(
        self,
        position: Any,
        radius: Any,
        size: Any,
        rotation: Any,
        among: Among,
        then: Callable[[Any], object] | None,
    ) -> list[Overlap] | None:
        region = self._region(position, radius, size, rotation)

        def listed(answers: list[tuple[_Source, Any]]) -> list[Overlap]:
            return [source.name_of(owner) for source, owners in answers for owner in owners]

        return self._ask(among, lambda target: target.owners_in(region), listed, then)

    def _region(self, position: Any, radius: Any, size: Any, rotation: Any) -> Region:
        if not isinstance(radius, Real) or not 0 <= float(radius) < math.inf:
            raise UsageError(f"radius is a distance of 0 or more, not {quoted(radius)}")
        if size is not None and radius:
            raise UsageError("give a radius for a ball or a size for a box, not both")
        sides = self._vector([size or 0] * 3 if size is None or isinstance(size, Real) else size, "size")
        if not self._is_2d and np.shape(size) == (2,) and sides.min() >= 0:
            raise UsageError(f"in a 3D scene, size takes one number or three, not {quoted(size)}")
        if sides.min() < 0:
            raise UsageError(f"a box's size cannot be negative, as {quoted(size)} is")
        angles = as_triple((0, 0, rotation) if isinstance(rotation, Real) else rotation, "rotation")
        if self._is_2d and any(angles[:2]):
            raise UsageError("in a 2D scene, rotation is one angle")
        axes = rotation_matrix(angles).T * (1, 1, not self._is_2d)
        return Region(self._vector(position, "position"), axes, sides / 2, float(radius))

    def _ask(
        self,
        among: Among,
        ask: Callable[[Target], Any],
        gather: Callable[[list[tuple[_Source, Any]]], Answer],
        then: Callable[[Answer], object] | None,
    ) -> Answer | None:
        """Whenever the answer comes, it is for the scene as it is now."""
        if then is not None and not callable(then):
            raise UsageError(f"`then` is a function of one argument, not {quoted(then)}")
        shared, answers = self._simulation.shared, list[tuple[_Source, Any]]()

        def answer(source: _Source, channels: Mapping[str, Array]) -> None:
            answers.append((source, ask(source.make(channels))))

        with shared.gl():
            for source in list(self._sources(self._checked(among))):
                if (points := source.points) and then:
                    shared.reports.read_later(points, shared.device is not None, partial(answer, source))
                else:
                    answer(source, {name: points.read(name) for name in source.channels} if points else {})
        if then is None:
            return gather(answers)
        shared.reports.call_later(lambda: then(gather(answers)))
        return None

    def _checked(self, among: Among) -> set[str] | None:
        if among is None:
            return None
        running = self._simulation.running
        known = [each.key.name for each in (*running.colliders, *running.effects)]
        known += [group.params.name for group in self._simulation.shared.hit_boxes.values()]
        names = list(among) if isinstance(among, list | tuple | set | frozenset) else [among]
        inside = self._simulation.scene.nesting.instances.keys() & {
            name for name in names if isinstance(name, str)
        }
        names = [name for name in names if not (isinstance(name, str) and name in inside)] + [
            each.key.name
            for each in (*running.colliders, *(each for each in running.effects if has_shapes(each.plugin)))
            if inside.intersection(lineage(each.instance))
            and not isinstance(each.plugin.params, SensorParams)
        ]
        for name in names:
            if name not in known:
                raise UsageError(f"no effect or collider is named {quoted(name)}{suggest(name, set(known))}")
        for effect in running.effects:
            if effect.key.name in names and not has_shapes(effect.plugin):
                raise UsageError(f"{effect.label} has no shape to meet; bodies, cloth and models have")
        return set(cast(list[str], names))

    def _sources(self, names: set[str] | None) -> Iterator[_Source]:
        running, shared = self._simulation.running, self._simulation.shared
        for collider in running.colliders:
            is_sensor = isinstance(
                collider.plugin.params, SensorParams
            )  # One is met only if it is asked for.
            if not collider.failed and (not is_sensor if names is None else collider.key.name in names):
                yield from self._of_collider(collider)
        for group in shared.hit_boxes.values():
            if names is None or group.params.name in names:
                yield _of_hit_boxes(group)
        for effect in running.effects:
            is_there = effect.is_set_up and effect.is_on(shared.tick.step, shared.scene.rate)
            if is_there and (names is None or effect.key.name in names):
                shapes = shared.call_at(effect.clock.tick_at(shared.tick), effect.call, effect.plugin.shapes)
                if shapes:
                    yield self._of_effect(effect.key.name, shapes)

    def _of_collider(self, running: RunningPlugin[Collider]) -> Iterator[_Source]:
        collider, simulation = running.plugin, self._simulation
        if type(collider).signed_distance is Collider.signed_distance:
            raise UsageError(f"{running.label} has no `signed_distance` in Python; leave it out with `among`")
        frame = simulation.running.frames.pose_of(collider.params)
        if frame is None or frame.is_present:
            target = PosedCollider(collider, simulation.shared.tick, frame, self._is_2d)
            yield _Source(lambda _: target, lambda _: Overlap(running.key.name, None))

    def _of_effect(self, name: str, shapes: Shapes | Faces) -> _Source:
        points, is_2d = cast(StoredPoints, shapes.points), self._is_2d
        if isinstance(shapes, Faces):
            return _Source(
                partial(_sheet, shapes, is_2d), lambda _: Overlap(name, None), points, ["position"]
            )
        if name not in self._tables or self._tables[name][0] is not shapes.pieces:
            self._tables[name] = shapes.pieces, PieceTable(shapes.pieces, is_2d)
        table, rows = self._tables[name][1], slice(shapes.first, shapes.first + len(shapes.pieces))
        return _Source(
            lambda pose: PosedPieces(table, {channel: pose[channel][rows] for channel in Shapes.POSE}, is_2d),
            partial(Overlap, name),
            points,
            list(Shapes.POSE),
        )


def converting(convert: Callable[[Any], Any], then: Any) -> Any:
    """A `then` that converts its answer first. What is not a function is left for the question to refuse."""
    return (lambda answer: then(convert(answer))) if callable(then) else then


def has_shapes(effect: Effect) -> bool:
    return type(effect).shapes is not Effect.shapes


def _triple(vector: Array) -> Triple:
    return tuple((vector + 0.0).tolist())


def _sheet(offer: Faces, is_2d: bool, channels: Mapping[str, Array]) -> Sheets:
    faces = channels["position"].astype(float)[np.reshape(offer.triangles, (-1, 3))]
    faces = faces[length(np.roll(faces, 1, axis=1) - faces).max(axis=1) < offer.breaking_length]
    return Sheets.filled(faces) if is_2d else Sheets(faces, np.zeros(len(faces), int), offer.is_solid)


def _of_hit_boxes(group: HitBoxes) -> _Source:
    slots, edges = group.edges()
    return _Source(
        lambda _: Sheets(walls_on(edges), slots, are_solid=True),
        lambda slot: Overlap(f"{group.name}.{slot}", None),
    )
