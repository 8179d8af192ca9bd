"""Bodies' step in NumPy: the twin of substep.glsl and joints.glsl."""

from typing import Any

import numpy as np

from kinescene import Array, Stage, Tick, across, dot, length, limited, unit
from kinescene_effects.bodies.collisions import Hearer
from kinescene_effects.bodies.cpu.contacts import STIFFNESS, Contacts, find_contacts
from kinescene_effects.bodies.cpu.host import HostBodies, apply, rotations
from kinescene_effects.bodies.cpu.narrow import NO_POINT
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.pool import REMOVE, Edit
from kinescene_effects.bodies.state import BodyState

# A vector times this is its cross-product matrix, flattened.
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1).reshape(3, 9)


def _skew(vectors: Array) -> Array:
    return (vectors @ _CROSS).reshape(*vectors.shape, 3)


class CpuBodies(HostBodies):
    def __init__(self, stage: Stage, state: BodyState) -> None:
        super().__init__(stage, state)
        model, links = self.model, self.model.links
        self.size = model.sizes()
        self.group = model.column("group")
        _, self.inverse_moment, self.frequency = model.inertia()
        self.inertia = np.linalg.pinv(self.inverse_inertia)
        self.kind = np.array([part.shape.kind for part in model.parts])
        numbers: dict[Any, int] = {}
        self.shape_id = np.array([numbers.setdefault(part.shape, len(numbers)) for part in model.parts])
        self.ends = np.array([link.parts for link in links], int).reshape(-1, 2)
        self.anchors = np.array([link.anchors for link in links])
        self.springs = np.array(
            [(link.rest is None, link.rest or 0, link.stiffness, link.damping) for link in links]
        )
        self.sharing: Array = np.zeros(len(model.parts))
        self.support = 1.0 * (self.inverse_mass == 0)
        self.contacts: Contacts | None = None
        self.listed = np.zeros(0, int)  # The pairs that the last step's broad phase kept.

    def step(self, params: BodiesParams, tick: Tick, grab: dict[str, Any], hear: Hearer | None) -> None:
        from scipy.sparse import csr_array

        total, count = len(self.size), self.state.substeps(params, tick)
        h = tick.dt / count
        self.drive(tick, tick.dt)
        push = np.pad(self.accelerations(tick, grab), ((0, total - self.model.count), (0, 0)))
        found = self.contacts = find_contacts(self, tick)
        if hear:
            hear(found.a, self._impacts(found, push, tick.dt + h / STIFFNESS))
        owners = np.concatenate([found.a, found.b, *self.ends.T])
        summing = csr_array(
            (np.ones(len(owners)), (owners, np.arange(len(owners)))), shape=(total, len(owners))
        )
        # How each part has moved in this step, and how fast it moves: a gradient, and a linear column.
        moved, angle, warp = np.zeros((total, 3, 4)), np.zeros((total, 3)), np.zeros((total, 3, 3))
        for _ in range(count):
            turn = rotations(angle) @ self.turn
            speeds = np.concatenate([_skew(self.spin) + self.strain_rate, self.velocity[..., None]], axis=2)
            rows, pressed = self._contact_impulses(found, speeds, moved, angle, h)
            sums = summing @ np.vstack(
                [rows, self._joint_impulses(turn, moved[..., 3], h)] if len(self.ends) else [rows]
            )
            moment, body_spin = sums[:, 6:].reshape(-1, 3, 3), (self.spin[:, None] @ turn)[:, 0]
            torque = sums[:, 3:6] + sums[:, 6:] @ _CROSS.T
            precession = apply(_skew(body_spin), apply(self.inertia, body_spin))
            self.spin += apply(turn @ self.inverse_inertia, (torque[:, None] @ turn)[:, 0] - precession * h)
            self.velocity += self.stage.world.confine(sums[:, :3]) * self.inverse_mass[:, None] + push * h
            self._calm(found.a[pressed], found.b[pressed], 0.03 * length(push) * h)
            if self.state.is_soft:
                warp += self._wobble(self.strain + warp, moment, h) * h
            angle += self.spin * h
            moved[..., 3] += self.velocity * h
            moved[..., :3] = _skew(angle) + warp
        self._carry(found, moved, angle)
        change = rotations(angle)
        self.position += moved[..., 3]
        self.turn, self.strain = change @ self.turn, change @ (self.strain + warp) @ change.transpose(0, 2, 1)
        self.finish()

    def edit(self, edits: list[Edit]) -> None:
        super().edit(edits)
        if old := self.contacts:
            moved = [edit.part for edit in edits if edit.kind <= REMOVE]
            old.drift[np.isin(old.a, moved) | np.isin(old.b, moved)] = np.inf

    def _impacts(self, found: Contacts, push: Array, horizon: float) -> dict[str, Array]:
        """The twin of impacts.glsl."""
        a, b, n = found.a, found.b, found.normal
        place = self.position[a, None] + found.points
        own, other = (
            self.velocity[k, None] + np.cross(self.spin[k, None], place - self.position[k, None])
            for k in (a, b)
        )
        closing, pressing, gap = (
            apply(other - own, n),
            dot(n, push[b] - push[a])[:, None],
            np.maximum(found.gaps, 0),
        )
        meets = (closing > 0) & ((closing + pressing * horizon / 2) * horizon >= gap)
        speed = np.sqrt(np.maximum(closing**2 + 2 * pressing * gap, 0)) * meets
        place = place + own * np.where(meets, 2 * gap / (closing + speed), 0)[..., None]
        position = (place * meets[..., None]).sum(axis=1) / np.maximum(meets.sum(axis=1, keepdims=True), 1)
        return {"position": position, "speed": speed.max(axis=1), "normal": n, "partner": b}

    def _carry(self, found: Contacts, moved: Array, angle: Array) -> None:
        """Bring the contacts to the end of the step, for the next to start from."""
        used, relative = found.gaps < NO_POINT, self._relative(found, moved)
        shifts = found.points @ relative[..., :3].transpose(0, 2, 1) + relative[:, None, :, 3]
        found.slip[:, :3] += (shifts * used[..., None]).sum(axis=1) / used.sum(axis=1, keepdims=True)
        found.slip[:, 3] += dot(angle[found.a] - angle[found.b], found.normal)
        found.gaps = np.where(
            used, found.gaps - found.tolerated[:, None] + apply(shifts, found.normal), NO_POINT
        )
        against, together = (
            np.linalg.norm(x[..., :3], axis=(1, 2)) / 2**0.5 for x in (relative, moved[found.a])
        )
        found.drift += length(relative[..., 3]) + (against + 0.25 * together) * self.radius[found.a]

    def _relative(self, found: Contacts, field: Array) -> Array:
        """a's field less b's, about a's centre."""
        other = field[found.b]
        relative = field[found.a] - other
        relative[..., 3] -= apply(other[..., :3], self.position[found.a] - self.position[found.b])
        return relative

    def _contact_impulses(
        self, found: Contacts, speeds: Array, moved: Array, angle: Array, h: float
    ) -> tuple[Array, Array]:
        """Rows of impulse, twist and moment for each a and then each b, and which pairs press."""
        n, points, gains = found.normal, found.points, found.gains
        speed, shift = self._relative(found, speeds), self._relative(found, moved)
        opening, gap = (
            apply(points, row[:, :3]) + row[:, 3:] for row in ((n[:, None] @ x)[:, 0] for x in (speed, shift))
        )
        damping = 1 + (gains[:, 3:] - 1) * np.clip(np.abs(opening) * 5 - 0.25, 0, 1)
        pushes = gains[:, :1] * np.maximum(-damping * opening - STIFFNESS / h * (found.gaps + gap), 0)
        total = pushes.sum(axis=1)
        center = (pushes[:, None] @ points)[:, 0] / np.maximum(total, 1e-30)[:, None]
        both = speed + STIFFNESS / h * shift
        drag = gains[:, 1:2] * (
            apply(both[..., :3], center) + both[..., 3] + STIFFNESS / h * found.slip[:, :3]
        )
        impulse = n * total[:, None] - limited(across(drag, n), found.friction * total)
        turning = self.spin + STIFFNESS / h * angle
        limit = found.friction * dot(pushes, length(points - center[:, None]))
        twist = gains[:, 2] * (dot(turning[found.a] - turning[found.b], n) + STIFFNESS / h * found.slip[:, 3])
        shared = np.hstack([impulse, -n * np.clip(twist, -limit, limit)[:, None]])
        arms = (center, center + self.position[found.a] - self.position[found.b])
        rows = [np.hstack([shared, (impulse[..., None] * arm[:, None]).reshape(-1, 9)]) for arm in arms]
        return np.vstack([rows[0], -rows[1]]), total > 0

    def _joint_impulses(self, turn: Array, shift: Array, h: float) -> Array:
        ends, (is_ball, rest, stiffness, damping) = self.ends, self.springs.T
        arms = apply(turn[ends], self.anchors)
        levers = _skew(arms) @ turn[ends]
        response = self.inverse_mass[ends, None, None] * np.eye(3) + levers @ self.inverse_inertia[
            ends
        ] @ levers.swapaxes(2, 3)
        response = (response * self.sharing[ends, None, None]).sum(axis=1)
        places = (self.position + shift)[ends] + arms
        speeds = self.velocity[ends] + apply(_skew(self.spin[ends]), arms)
        offset, closing = places[:, 0] - places[:, 1], speeds[:, 0] - speeds[:, 1]
        n, error = unit(offset), length(offset) - rest
        give = dot(n, apply(response, n)) + 1e-20
        rigid = (dot(closing, n) + STIFFNESS * error / h) / give
        elastic = (
            h
            * (stiffness * error + damping * dot(closing, n))
            / (1 + give * h * (damping + stiffness * h / STIFFNESS))
        )
        ball = np.linalg.solve(response, (closing + STIFFNESS * offset / h)[..., None])[..., 0]
        impulse = -np.where(is_ball[:, None] > 0, ball, n * np.where(stiffness > 0, elastic, rigid)[:, None])
        rows = [
            sign * np.hstack([impulse, apply(_skew(arms[:, end]), impulse)])
            for end, sign in enumerate((1, -1))
        ]
        return np.pad(np.vstack(rows), ((0, 0), (0, 9)))

    def _calm(self, a: Array, b: Array, friction: Array) -> None:
        own, other = np.concatenate([a, b]), np.concatenate([b, a])
        support = 1.0 * (self.inverse_mass == 0)
        np.maximum.at(support, own, self.support[other] - 0.01)
        self.support, piled = support, np.zeros(len(support), bool)
        piled[own[(support[other] < 1) & (support[own] > 0) & (support[own] < 1)]] = True
        speed = length(self.velocity) + length(self.spin) * self.size / 2
        pace = np.minimum(speed / (0.3 * np.sqrt(9.8 * self.size)), 1)
        calm = (
            1
            - (
                np.minimum(friction * (1 - pace * pace * (3 - 2 * pace)) / np.maximum(speed, 1e-12), 1)
                * piled
            )[:, None]
        )
        self.velocity *= calm
        self.spin *= calm

    def _wobble(self, strain: Array, moment: Array, h: float) -> Array:
        """Update and return the strain rate."""
        plane = np.diag([1, 1, not self.model.is_2d])
        squared = (strain**2).sum(axis=(1, 2))
        stiffness = np.minimum(
            self.frequency**2 * (1 + 8 * squared) + (np.maximum(squared - 0.15, 0) / h) ** 2, 0.1 / h**2
        )[:, None, None]
        stress = stiffness * (strain + plane * np.trace(strain, axis1=1, axis2=2)[:, None, None])
        kick = (moment + moment.transpose(0, 2, 1)) / 2 * self.inverse_moment[:, None, None]
        self.strain_rate = (
            plane @ (self.strain_rate / (1 + 0.16 * np.sqrt(stiffness) * h) + kick - stress * h) @ plane
        )
        return self.strain_rate
