"""Cloth's step in NumPy: the twin of shaders/cloth."""

import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from kinescene import Array, Points, Stage, Tick, across, dot, length, limited, unit
from kinescene_effects.cloth.params import ClothParams
from kinescene_effects.cloth.sheet import PINNED, TORN_DOWN, TORN_RIGHT, Sheet
from kinescene_effects.grabbing import JUST_PRESSED, RELEASED

# A family of links: the slices of its two ends, a mask of those that are whole, and their rest length.
Links = tuple[Any, Any, Array, float]


class CpuCloth:
    def __init__(self, stage: Stage, points: Points, sheet: Sheet) -> None:
        self.stage, self.points, self.sheet = stage, points, sheet
        self.rest = sheet.rest()

    def grid(self, rows: Array) -> Array:
        """A view of a channel, by row and column."""
        return rows.reshape(self.sheet.rows, self.sheet.columns, *rows.shape[1:])

    def step(self, params: ClothParams, tick: Tick, grab: dict[str, Any]) -> None:
        count = self.sheet.substeps(params, tick)
        substep = tick.dt / count
        push = self.prepare(SimpleNamespace(**self.sheet.preparation(params, tick), **grab), tick)
        given = SimpleNamespace(**self.sheet.contact_and_tethers(params, tick))
        compliance, shares = self.sheet.stiffness(params, tick, substep)
        position, velocity = self.points["position"], self.points["velocity"]
        free = ((self.points["state"].astype(int) & PINNED) == 0).astype(np.float32)
        for remaining in reversed(range(count)):
            velocity += push * substep
            calming = self.calming() * -math.expm1(-params.damping.at(tick) * substep)
            shift = self._solve_blocks(0, velocity * substep, free, compliance)
            position += shift
            velocity[...] = shift / substep + calming
            velocity += self.soften(shares) * (free[:, None] / substep)
            shift = self._solve_blocks(1, np.zeros_like(position), free, compliance)
            for anchor, reach in self.points["tethers"].T.reshape(2, 2, -1) if given.tethered.value else ():
                link = position[anchor.astype(int)] - position - shift
                strain = np.maximum(1 - reach * given.tether_slack / np.maximum(length(link), 1e-10), 0)
                shift += link * (strain * (1 - free[anchor.astype(int)]))[:, None]
            position += shift * free[:, None]
            velocity += shift * (free[:, None] / substep)
            self.rest_on_colliders(given, free, tick, substep, remaining * substep)

    def prepare(self, given: Any, tick: Tick) -> Array:
        """Tear, move pins, and give the acceleration for this step."""
        points, world, dt = self.points, self.stage.world, tick.dt
        position, velocity, hold = points["position"], points["velocity"], points["hold"]
        air = np.nan_to_num(given.wind.at(tick, points.probe()), posinf=0, neginf=0) - velocity
        normal = self._normals()
        facing, along = (drag * length(air)[:, None] for drag in (given.air_drag, given.skin_drag))
        normal_air = normal * dot(air, normal)[:, None]
        push = world.kick(points.probe(), tick) / dt
        push += facing / (1 + facing * dt) * normal_air + along / (1 + along * dt) * (air - normal_air)

        depth = (position - given.ray_origin) @ given.ray_direction
        offset = position - given.ray_origin - np.outer(depth, given.ray_direction)
        if given.grab in (RELEASED, JUST_PRESSED):
            hold[...] = (
                np.column_stack([offset, depth])
                * (given.grab * (length(offset) < given.grab_radius))[:, None]
            )
        target = given.ray_origin + np.outer(hold[:, 3], given.ray_direction) + hold[:, :3]
        push += (hold[:, 3:] > 0) * 0.5 * (target - position - 2 * velocity * dt) / dt**2

        state = self.grid(points["state"].astype(int) & ~PINNED)
        for bit, (a, b, _, rest) in (
            zip((TORN_RIGHT, TORN_DOWN), self.stretch_links()) if given.tear_strain else ()
        ):
            state[a] |= bit * (
                length(self.grid(position)[b] - self.grid(position)[a]) > rest * (1 + given.tear_strain)
            )
        moves = given.pin_moves[points["pin"].astype(int)]
        pinned = (points["pin"] >= 0) & (moves[:, 3] > 0)
        points["state"] = state.ravel() | PINNED * pinned
        lead = points["lead"] if "lead" in points.channels else 0
        velocity[pinned] = world.confine(self.rest + moves[:, :3] + lead - position)[pinned] / dt
        return world.confine(push * ~pinned[:, None])

    def stretch_links(self) -> list[Links]:
        state = self.grid(self.points["state"].astype(int))
        return [
            (np.s_[:, :-1], np.s_[:, 1:], state[:, :-1] & TORN_RIGHT == 0, self.sheet.spacing[0]),
            (np.s_[:-1, :], np.s_[1:, :], state[:-1] & TORN_DOWN == 0, self.sheet.spacing[1]),
        ]

    def soft_links(self) -> Iterator[Links]:
        """The two diagonals, then bending across and down."""
        (_, _, right, width), (_, _, down, height) = self.stretch_links()
        whole = right[:-1] & right[1:] & down[:, :-1] & down[:, 1:]
        yield np.s_[:-1, :-1], np.s_[1:, 1:], whole, math.hypot(width, height)
        yield np.s_[:-1, 1:], np.s_[1:, :-1], whole, math.hypot(width, height)
        yield np.s_[:, :-2], np.s_[:, 2:], right[:, :-1] & right[:, 1:], 2 * width
        yield np.s_[:-2, :], np.s_[2:, :], down[:-1] & down[1:], 2 * height

    def _normals(self) -> Array:
        position, tangents = self.grid(self.points["position"]), []
        for a, b, whole, _ in self.stretch_links():
            link = (position[b] - position[a]) * whole[..., None]
            tangents.append(np.zeros_like(position))
            tangents[-1][a] += link
            tangents[-1][b] += link
        return unit(np.cross(tangents[1], tangents[0])).reshape(-1, 3)

    def calming(self) -> Array:
        """From each point's velocity to the mean of its 2×2 block, where that is whole and free."""
        velocity, state = self.grid(self.points["velocity"]), self.grid(self.points["state"])
        rows, columns = state.shape
        if rows % 2 or columns % 2:  # A block that hangs over the border repeats its last points.
            extra = ((0, rows % 2), (0, columns % 2))
            velocity, state = np.pad(velocity, (*extra, (0, 0)), "edge"), np.pad(state, extra, "edge")
        corners = [np.s_[y::2, x::2] for y in (0, 1) for x in (0, 1)]
        whole = np.equal(sum(state[corner] for corner in corners), 0)[..., None]
        mean, change = sum(velocity[corner] for corner in corners) / 4, np.empty_like(velocity)
        for corner in corners:
            change[corner] = (mean - velocity[corner]) * whole
        return change[:rows, :columns].reshape(-1, 3)

    def _solve_blocks(self, parity: int, shift: Array, free: Array, compliance: Array) -> Array:
        position = self.grid(self.points["position"])
        moved = self.grid(shift)
        weight = self.grid(free[:, None])
        colors = (np.s_[:, parity::2], np.s_[parity::2, :])
        for (a, b, whole, rest), color, softness in zip(self.stretch_links(), colors, compliance.tolist()):
            link = (position[b][color] - position[a][color]) + (moved[b][color] - moved[a][color])
            pull = _error(link, whole[color], rest) / np.maximum(
                weight[a][color] + weight[b][color] + softness, 1e-9
            )
            moved[a][color] += weight[a][color] * pull
            moved[b][color] -= weight[b][color] * pull
        return moved.reshape(-1, 3)

    def soften(self, shares: Array) -> Array:
        position = self.grid(self.points["position"])
        shift = np.zeros_like(position)
        for (a, b, whole, rest), share in zip(self.soft_links(), shares[[0, 0, 1, 2]].tolist()):
            pull = _error(position[b] - position[a], whole, rest) * share
            shift[a] += pull
            shift[b] -= pull
        return shift.reshape(-1, 3)

    def rest_on_colliders(
        self, given: Any, free: Array, tick: Tick, substep: float, time_left: float
    ) -> None:
        world, position, velocity = self.stage.world, self.points["position"], self.points["velocity"]
        rounds = range(min(len(world.colliders), 2))
        for index, rows in (
            near for _ in rounds for near in world.colliders_near(position, position, tick, given.thickness)
        ):
            contact = world.contact(index, position[rows], tick, time_left)
            touching = np.flatnonzero((contact.distance < given.thickness) & (free[rows] > 0))
            depth, normal = given.thickness - contact.distance[touching, None], contact.normal[touching]
            hit = np.arange(len(position))[rows][touching]
            relative = velocity[hit] - contact.velocity[touching]
            impulse = np.clip(-dot(relative, normal)[:, None], 0, depth / substep)
            lost = limited(
                across(relative, normal), math.sqrt(given.friction * contact.friction) * impulse[:, 0]
            )
            position[hit] += world.confine(normal * depth - lost * substep)
            velocity[hit] += world.confine(normal * impulse - lost)


def _error(link: Array, whole: Array, rest: float) -> Array:
    return link * (whole * (1 - np.float32(rest) / np.maximum(length(link), 1e-10)))[..., None]
