"""A flock's step in NumPy, with SciPy's k-d tree for neighbours: the twin of shaders/boids."""

from collections.abc import Iterator

import numpy as np

from kinescene import Array, Points, Stage, Tick, across, dot, length, limited, turned_by, unit
from kinescene_effects.boids.params import BoidParams
from kinescene_effects.boids.settings import Rules, flight_of, mouse_fear_of, reactions, rules_of
from kinescene_effects.pymunk_points import PymunkPoints

_PAIRS_AT_ONCE = 2_000_000
_FULLEST_CELL = 1024  # As LONGEST_RUN in crowd.glsl.


class CpuFlock:
    def __init__(self, stage: Stage, flock: Points, params: BoidParams) -> None:
        self.stage, self.flock = stage, flock
        self.bodies = PymunkPoints(flock.count, stage) if stage.is_2d else None
        index = np.arange(flock.count)
        self.own_way = unit(stage.world.confine(stage.random(index, (8, 9, 10)) - 0.5))
        self.pace = 0.8 + 0.4 * stage.random(index, 7)

    def step(self, params: BoidParams, tick: Tick) -> None:
        position = self.flock.read("position")
        steering = self._rules(position, rules_of(params, tick))
        for name, radius, strength in reactions(params, tick):
            if name != "mouse":
                others = self.stage.channel(f"{name}.position")[0]
                places, away = others["position"][others.alive()], np.zeros_like(steering)
                for member, other, gap, crowd in _pairs(position, places, radius):
                    weights = crowd * (1 - gap / radius) / np.maximum(gap, 1e-6) * (gap >= 1e-6)
                    sums = _weighted_sums(
                        member, other, weights, np.column_stack([places, np.ones(len(places))]), len(away)
                    )
                    away += position * sums[:, 3:] - sums[:, :3]
                steering += strength * limited(away, 1)
        self._fly(steering, params, tick)

    def _rules(self, position: Array, given: Rules) -> Array:
        velocity, count = self.flock.read("velocity"), len(position)
        places, headings = position.T.copy(), unit(velocity).T.copy()
        state = np.column_stack([position, velocity, np.ones(count)])
        pushed, pulled, coincident = np.zeros((count, 7)), np.zeros((count, 7)), np.zeros((count, 1))
        for member, other, gap, crowd in _pairs(position, position, given.radius):
            per_distance, apart = 1 / np.maximum(gap, 1e-6), gap >= 1e-6
            ahead = sum(
                (place[other] - place[member]) * heading[member] for place, heading in zip(places, headings)
            )
            seen = np.clip((ahead * per_distance - given.view_cosine) * 10 + 1, 0, 1)
            push = per_distance * np.maximum(1 - gap / given.personal_space, 0) ** 2 * apart * crowd
            pushed += _weighted_sums(member, other, push, state, count)
            pulled += _weighted_sums(
                member, other, (1 - gap / given.radius) * seen * apart * crowd, state, count
            )
            coincident[:, 0] += np.bincount(member, ~apart & (member != other), count)
        away = position * pushed[:, 6:] - pushed[:, :3]
        offsets, velocities, total = pulled[:, :3] - position * pulled[:, 6:], pulled[:, 3:6], pulled[:, 6:]
        separation, alignment, cohesion = given.separation, given.alignment, given.cohesion
        pull = (
            alignment * 3 * (velocities - velocity * total)
            + cohesion * 2 * given.top_speed / given.radius * offsets
        )
        away = limited(away + self.own_way * np.minimum(coincident, 1), 1)
        return separation * 6 * given.top_speed * away + pull / (total + 0.1)

    def _fly(self, steering: Array, params: BoidParams, tick: Tick) -> None:
        given, mouse = flight_of(params, self.stage, tick), mouse_fear_of(params, self.stage, tick)
        flock, world, dt = self.flock, self.stage.world, tick.dt
        position, velocity = flock["position"], flock["velocity"]
        start, old, low, high = position.copy(), velocity.copy(), np.array(given.low), np.array(given.high)
        turn, undone = np.array(given.turn), np.multiply(given.turn, (-1, -1, -1, 1))
        steering += given.goal_pull * unit(given.goal - position)
        if params.edges != "wrap":
            own = turned_by(undone, position - given.origin)
            excess = np.maximum(own - (high - given.margin), 0) - np.maximum(low + given.margin - own, 0)
            steering -= turned_by(turn, excess) * (given.top_speed / given.margin) ** 2
        for index, rows in world.colliders_near(position, position, tick, given.look_ahead):
            contact = world.contact(index, position[rows], tick, dt)
            urgency = np.clip(1 - contact.distance / given.look_ahead, 0, 1)[:, None]
            approach = np.maximum(-dot(unit(old[rows]), contact.normal), 0)[:, None]
            around = unit(across(old[rows], contact.normal))
            steering[rows] += (
                given.avoidance * (contact.normal * (urgency + approach) + around * approach) * urgency
            )
        from_mouse = across(position - mouse.origin, np.array(mouse.direction))
        steering += (
            mouse.strength * unit(from_mouse) * np.maximum(1 - length(from_mouse) / mouse.radius, 0)[:, None]
        )

        wanted = old + world.confine(steering) * dt + world.kick(flock.probe(), tick)
        speed = length(wanted)[:, None]
        new = unit(np.where(speed > 1e-10, wanted, old)) * np.clip(speed, given.least_speed, given.top_speed)
        if self.bodies:
            self.bodies.move(position, velocity, new, dt)
        else:
            position += (old + new) * (dt / 2)
            velocity[...] = new
        world.collide(start, position, velocity, tick)
        if params.edges == "wrap":
            laps = np.floor((turned_by(undone, position - given.origin) - low) / np.maximum(high - low, 1e-9))
            position -= turned_by(turn, (high - low) * laps)
        swerve = dot(velocity - old, unit(np.cross((0, 1, 0), old))) / dt * (not self.stage.is_2d)
        flock["bank"] += (np.arctan(swerve / 9.8) - flock["bank"]) * min(8 * dt, 1)
        flock["phase"] = (flock["phase"] + given.flap_rate * dt * self.pace) % 1


def _pairs(
    members: Array, others: Array, radius: float
) -> Iterator[tuple[Array, Array, Array, Array | float]]:
    """Indices and distances of the pairs in range, and how many each other stands for.

    They come in batches that keep a dense flock within memory.
    """
    from scipy.spatial import KDTree

    if not len(others):
        return
    is_own, members, others = members is others, np.nan_to_num(members), np.nan_to_num(others)
    tree, kept, crowds = KDTree(others, balanced_tree=False), None, None
    busiest = tree.query_ball_point(members[:: len(members) // 64 + 1], radius, return_length=True).max()
    if busiest > _FULLEST_CELL:
        kept, crowds = _thinned(others, radius)
        tree = KDTree(others[kept], balanced_tree=False)
    batch = max(_PAIRS_AT_ONCE // max(min(busiest, tree.n), 1), 1)
    for first in range(0, len(members), batch):
        is_whole = is_own and kept is None and batch >= len(members)
        own = tree if is_whole else KDTree(members[first : first + batch], balanced_tree=False)
        found = own.sparse_distance_matrix(tree, radius, output_type="ndarray")
        other = found["j"].copy() if kept is None else kept[found["j"]]
        yield found["i"] + first, other, found["v"].astype(np.float32), 1 if crowds is None else crowds[other]


def _thinned(places: Array, radius: float) -> tuple[Array, Array]:
    """An even sample of each crowded cell and all of the rest, and how many each place would stand for."""
    _, cells, counts = np.unique(np.floor(places / radius), axis=0, return_inverse=True, return_counts=True)
    cells = cells.ravel()
    order, strides = np.argsort(cells, kind="stable"), ((counts - 1) // _FULLEST_CELL + 1)[cells]
    return order[np.arange(len(order)) % strides[order] == 0], strides


def _weighted_sums(member: Array, other: Array, weights: Array, rows: Array, count: int) -> Array:
    """For each member, the sum over its pairs of the weight times the other's row."""
    from scipy.sparse import coo_array

    return coo_array((weights.astype(float), (member, other)), shape=(count, len(rows))) @ rows
