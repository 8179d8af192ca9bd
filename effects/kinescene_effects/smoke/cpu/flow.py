"""The twins of the kernels in shaders/smoke, which have their reasons."""

from collections.abc import Iterator

import numpy as np

from kinescene import Array, Cells, Points, Probe, Stage, across, dot, length
from kinescene_effects.smoke.cpu.blocks import Lines, block, lines_of, moved, picked, sampled, spread
from kinescene_effects.smoke.settings import Bounds, Changes, Home, Pushes

_AMBIENT, _IGNITION, _RADIATING = 293.0, 200.0, 1500.0
_FREE, _WALL, _BURIED = range(3)


class _Faces:
    """Those across one axis."""

    def __init__(self, faces: Cells, bounds: Bounds, k: int) -> None:
        self.bounds, self.k, self.axes = bounds, k, len(faces.shape)
        self.lines = [
            np.minimum(line, bounds.shape[j] - (j != k)) for j, line in enumerate(lines_of(faces.shape))
        ]
        self.is_edge = spread((self.lines[k] % bounds.shape[k] == 0) & (not bounds.wraps[k]), k, self.axes)

    def at(self, values: Array, lines: Lines | None = None) -> Array:
        return picked(values, lines or self.lines, self.bounds.wraps)

    def sides(self, values: Array) -> tuple[Array, Array]:
        return self.at(values, moved(self.lines, self.k, -1)), self.at(values)

    def mean(self, values: Array) -> Array:
        return np.add(*self.sides(values)) / 2

    def rise(self, values: Array) -> Array:
        (low, high), is_first = self.sides(values), spread(self.lines[self.k] == 0, self.k, self.axes)
        rise = np.where(self.is_edge, np.where(is_first, 2 * high, -2 * low), high - low)
        return rise / self.bounds.spacing[self.k]

    def places(self, strides: Array) -> Array:
        return _places(self.lines, self.mean(strides), self.bounds.spacing)

    def kind(self, walls: Array, lines: Lines | None = None) -> Array:
        return self.at(walls, lines).astype(int) >> 2 * self.k & 3


def _each_axis(faces: Cells, bounds: Bounds) -> Iterator[tuple[int, _Faces]]:
    return ((k, _Faces(faces, bounds, k)) for k in range(len(faces.shape)))


def _places(lines: Lines, strides: Array, spacing: tuple[float, ...]) -> Array:
    axes = len(lines)
    return np.stack([spread(lines[k], k, axes) + strides[..., k] / spacing[k] for k in range(axes)], axis=-1)


def _share_from_outside(places: Array, bounds: Bounds, face_axis: int = -1) -> Array:
    axes = places.shape[-1]
    half_way = (np.subtract(bounds.shape[:axes], 1) + (np.arange(axes) == face_axis)) / 2
    return ((np.abs(places - half_way) - half_way) * bounds.is_open[:axes]).max(axis=-1).clip(0, 1)


def _differences(cells: Cells, channel: str) -> list[Array]:
    ways = [(step.tolist(), (-step).tolist()) for step in np.eye(3, dtype=int)]
    return [cells.neighbor(channel, on) - cells.neighbor(channel, back) for on, back in ways]


def walls(stage: Stage, cells: Cells, width: float, home: Home) -> None:
    world, pose, nearest = stage.world, home.pose(), np.full(cells.count, 0.75 * width)
    places = pose.framed_point(cells["position"]).astype(np.float32)
    cells["velocity"] = 0
    for index, some in world.colliders_near(places, places, stage.tick, width):
        contact = world.contact(index, places[some], stage.tick)
        distance = contact.distance - 0.5 * width * world.colliders[index].is_thin
        rows = np.arange(cells.count)[some][wins := distance < nearest[some]]
        nearest[rows], cells["velocity"][rows] = (
            distance[wins],
            world.confine(pose.unframed_vector(contact.velocity[wins])),
        )
    cells["solid"] = nearest < 0


def publish(stage: Stage, points: Points, air: Cells, home: Home) -> None:
    pose = home.pose()
    points.write(position=pose.framed_point(air["position"]), velocity=pose.framed_vector(air["velocity"]))
    points.write(**{name: air[name] for name in ("density", "temperature", "fuel")})


def trace(stage: Stage, paths: Cells, air: Cells) -> None:
    velocity, dt = air["velocity"], stage.tick.dt
    back = -dt * air.sample("velocity", air["position"] - velocity * (dt / 2))
    x, y, z = (rise / (2 * width) for rise, width in zip(_differences(air, "velocity"), (*air.spacing, 1)))
    curl = np.column_stack([y[:, 2] - z[:, 1], z[:, 0] - x[:, 2], x[:, 1] - y[:, 0]])
    paths.write(back=back, onward=back + 2 * dt * velocity, curl=curl, swirl=length(curl))
    paths["haste"] = dt * dt * (dot(x, x) + dot(y, y) + dot(z, z))


def push(
    stage: Stage, loads: Cells, air: Cells, paths: Cells, feed: Cells, home: Home, pushes: Pushes
) -> None:
    world, tick, velocity, heat = stage.world, stage.tick, air["velocity"], air["temperature"]
    pose = home.pose()
    here = Probe(
        pose.framed_point(air["position"]), pose.framed_vector(velocity), tick.time, loads.probe().seed
    )
    forced = pose.unframed_vector(world.acceleration(here, tick)) - pushes.gravity
    lightness = heat / np.maximum(_AMBIENT + heat, _AMBIENT / 2) - pushes.weight * air["density"]
    inward = np.column_stack(_differences(paths, "swirl"))
    confinement = np.cross(inward / (length(inward) + 0.05 * paths["swirl"] + 1e-9)[:, None], paths["curl"])
    change = forced * world.kick_time(tick.dt, tick)
    change += (np.outer(lightness, pushes.lift) + pushes.vorticity * confinement) * tick.dt
    from_mouse = (
        across(air["position"] - pushes.mouse_origin, np.array(pushes.mouse_direction)) / pushes.mouse_radius
    )
    change += (
        (pushes.mouse_velocity - velocity) * pushes.mouse_grip * np.exp(-dot(from_mouse, from_mouse))[:, None]
    )
    jet, weight = feed["jet"][:, :3], feed["jet"][:, 3:]
    change -= (jet / np.maximum(weight, 1e-9) - velocity) * np.expm1(-weight) * pushes.source_grip
    loads["change"] = world.confine(np.nan_to_num(change, posinf=0, neginf=0))


def carry(stage: Stage, ahead: Cells, faces: Cells, paths: Cells, bounds: Bounds) -> None:
    for k, face in _each_axis(faces, bounds):
        places = face.places(block(paths, "back"))
        block(ahead, "carried")[..., k] = sampled(block(faces, "carried")[..., k], places, bounds.wraps)[0]


def correct(
    stage: Stage,
    faces: Cells,
    ahead: Cells,
    paths: Cells,
    loads: Cells,
    walls: Cells,
    lead: Cells,
    bounds: Bounds,
) -> None:
    faces["walls"] = 0
    for k, face in _each_axis(faces, bounds):
        old, new = block(faces, "carried")[..., k], block(ahead, "carried")[..., k]
        undone = sampled(new, face.places(block(paths, "onward")), bounds.wraps)[0]
        _, least, most = sampled(old, places := face.places(block(paths, "back")), bounds.wraps)
        speed = np.clip(face.at(new) + (face.at(old) - undone) / 2, least, most)
        speed += (bounds.wind[k] - speed) * _share_from_outside(places, bounds, k)
        speed += face.mean(block(loads, "change")[..., k]) - 2 * face.rise(block(lead, "pressure"))
        speed += face.at(block(faces, "velocity")[..., k] - old)
        kind = 2 * face.mean(block(walls, "solid"))
        on_wall = (
            2 * face.mean(block(walls, "solid") * block(walls, "velocity")[..., k]) / np.maximum(kind, 1)
        )
        is_closed = face.is_edge & (not bounds.is_open[k])
        block(faces, "velocity")[..., k] = np.where(kind == _FREE, speed, on_wall) * ~is_closed
        block(faces, "walls")[...] += np.maximum(kind, is_closed * _WALL) * 4**k


def diffuse(stage: Stage, faces: Cells, walls: Cells, shares: tuple[float, ...], bounds: Bounds) -> None:
    for k, face in _each_axis(faces, bounds):
        speeds, kinds = block(faces, "velocity")[..., k], block(faces, "walls")
        own, lid = face.at(speeds), face.mean(block(walls, "velocity")[..., k])
        change = np.zeros_like(own)
        for j, side in ((j, side) for j in range(face.axes) for side in (-1, 1)):
            other = moved(face.lines, j, side)
            is_beyond = ((other[j] < 0) | (other[j] >= bounds.shape[j])) & (j != k and not bounds.wraps[j])
            step_up = (face.at(speeds, other) - own) * (1 + (face.kind(kinds, other) == _BURIED))
            mirrored = 2 * (lid - own) * (not bounds.is_open[j])
            change += shares[j] * np.where(spread(is_beyond, j, face.axes), mirrored, step_up)
        speeds[...] = own + change * (face.kind(kinds) == _FREE)


def lead(stage: Stage, cells: Cells, level: Cells, kept: float) -> None:
    cells["pressure"] = (cells["pressure"] + level["pressure"] / 2) * kept * (level["diagonal"] > 0)


def project(stage: Stage, faces: Cells, level: Cells, lead: Cells, paths: Cells, bounds: Bounds) -> None:
    for k, face in _each_axis(faces, bounds):
        is_free, speeds = face.kind(block(faces, "walls")) == _FREE, block(faces, "velocity")[..., k]
        speeds -= is_free * face.rise(block(level, "pressure"))
        early = is_free * face.rise(block(lead, "pressure"))
        block(faces, "carried")[..., k] = speeds - early / (1 + (4 * face.mean(block(paths, "haste"))) ** 2)


def _load_of(air: Cells) -> Array:
    return np.column_stack([air[name] for name in ("tint", "density", "temperature", "fuel")])


def drift(stage: Stage, ahead: Cells, air: Cells, paths: Cells) -> None:
    places = air["position"] + paths["back"]
    load = np.column_stack([air.sample(name, places) for name in ("tint", "density", "temperature", "fuel")])
    ahead.write(paint=load[:, :4], fire=load[:, 4:])


def settle(
    stage: Stage,
    air: Cells,
    ahead: Cells,
    paths: Cells,
    faces: Cells,
    walls: Cells,
    feed: Cells,
    changes: Changes,
    bounds: Bounds,
) -> None:
    lines, load, to = lines_of(air.shape), _load_of(air), air["position"] + paths["onward"]
    places = _places(lines, block(paths, "back"), bounds.spacing)
    limits = sampled(load.reshape(*air.shape, 6, order="F"), places, bounds.wraps)[1:]
    undone = np.hstack([ahead.sample("paint", to), ahead.sample("fire", to)])
    first, correction = np.hstack([ahead["paint"], ahead["fire"]]), (load - undone) / 2
    load = np.clip(first + correction, *(each.reshape(-1, 6, order="F") for each in limits))
    allowed = ((np.abs(load - first) + 1e-6) / (np.abs(correction) + 1e-6))[:, :4].min(axis=1, keepdims=True)
    load[:, :4] = np.maximum(first + correction * allowed, 0)[:, :4]
    load *= 1 - np.maximum(_share_from_outside(places, bounds).ravel("F"), walls["solid"])[:, None]
    paint, fire, given, weight = (
        load[:, :4] * changes.lasting,
        load[:, 4:],
        feed["fire"][:, :2],
        feed["fire"][:, 2:],
    )
    grip, per_point = -np.expm1(-weight) * changes.source_grip, 1 / np.maximum(weight, 1e-9)
    paint += (feed["paint"] * per_point - paint) * grip * (feed["paint"][:, 3:] > 0)
    wanted = given * per_point + np.zeros_like(fire)  # With no sources, the feed is one cell.
    wanted[:, 0] = np.where(given[:, 1] > 0, np.maximum(wanted[:, 0], fire[:, 0]), wanted[:, 0])
    heat, fuel = (fire + (wanted - fire) * grip * (given != 0)).T
    lit = np.clip(2 * heat / _IGNITION - 1, 0, 1)
    burnt = fuel * changes.burning * lit * lit * (3 - 2 * lit)
    paint += np.outer(changes.soot * burnt, (*changes.soot_color, 1))
    heat = heat * np.exp(-changes.cooling * (1 + np.abs(heat / _RADIATING) ** 3)) + changes.heat * burnt
    air.write(tint=paint[:, :3], density=paint[:, 3], temperature=heat, fuel=fuel - burnt)
    for k in range(len(lines)):
        sides = (picked(block(faces, "velocity")[..., k], moved(lines, k, n), bounds.wraps) for n in (0, 1))
        block(air, "velocity")[..., k] = sum(sides) / 2
