"""What the two cpu solvers share: forces and the mouse going in, and the point sets coming out."""

from typing import Any

import numpy as np

from kinescene import Array, Probe, Stage, Tick, limited
from kinescene_effects.bodies.fixed_parts import quaternions
from kinescene_effects.bodies.pool import PLACE, PUSH, PUSH_AT, REMOVE, SET_SPIN, SET_VELOCITY, Edit
from kinescene_effects.bodies.shapes import FRAME, ROUND
from kinescene_effects.bodies.state import PLACED, PUSHED, BodyState
from kinescene_effects.grabbing import JUST_PRESSED

# A vector times this is its cross-product matrix, flattened.
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1).reshape(3, 9)


def apply(matrices: Array, vectors: Array) -> Array:
    return np.einsum("...ij,...j->...i", matrices, vectors)


def transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


def skew(vectors: Array) -> Array:
    return (vectors @ _CROSS).reshape(*vectors.shape, 3)


def cross(a: Array, b: Array) -> Array:
    """Several times quicker than NumPy's on a few rows."""
    return apply(skew(a), b)


def rotations(turns: Array) -> Array:
    """The matrices of some rotation vectors."""
    from scipy.spatial.transform import Rotation

    return Rotation.from_rotvec(np.nan_to_num(turns)).as_matrix()


class HostBodies:
    def __init__(self, stage: Stage, state: BodyState) -> None:
        self.stage, self.state, self.model = stage, state, state.model
        model, self.sets = state.model, state.members[0].sets
        self.position, self.turn, self.velocity, self.spin, self.scale = (
            model.column(name) for name in ("position", "turn", "velocity", "spin", "scale")
        )
        self._take_makeup()
        self.strain, self.strain_rate = np.zeros_like(self.turn), np.zeros_like(self.turn)
        self.radius, self.corners = model.radii(), np.vstack(model.corners)
        self.seeds = np.asarray(state.pose.probe().seed)[: model.count]
        self.grip: tuple[int, Array, float] | None = None
        self.present = model.column("present") > 0
        self.rolling_friction = model.column("rolling_friction")
        self.size, self.group, self.kind, self.owner = (
            model.sizes(),
            model.column("group"),
            model.kinds(),
            model.owners(),
        )
        self.is_uneven, self.belt = model.tumbles(), np.zeros_like(self.position)
        self.pieces = np.flatnonzero(self.owner != np.arange(len(self.owner)))
        self.place, self.place_turn = (model.column(name)[self.pieces] for name in ("place", "place_turn"))
        self.rolling_radius = np.zeros(len(self.owner))  # Of the round pieces of compound bodies.
        self.rolling_radius[self.pieces] = (self.scale[:, 0] / 2 * np.isin(self.kind, ROUND))[self.pieces]
        numbers: dict[Any, int] = {}
        self.shape_id = np.array(
            [numbers.setdefault(part.shape, len(numbers)) for part in model.parts], np.int64
        )
        self.edited, self.is_awake = np.full(len(self.size), PLACED), np.ones(len(self.size), bool)
        self.drive(stage.tick, 0.0)
        self.finish()

    def _take_makeup(self) -> None:
        model = self.model
        self.friction, self.bounce = model.column("friction"), model.column("bounce")
        self.inverse_mass = 1 / model.column("mass")
        self.inverse_inertia, self.inverse_moment, self.frequency = model.inertia()

    def retune(self) -> None:
        """The model's masses, surfaces or joints have changed."""
        self._take_makeup()

    def accelerate(self, member: int) -> None:
        """With only one member, `accelerations` can wait for the step."""

    def torques(self) -> Array:
        """A program's, on every part."""
        return np.pad(self.sets.loads["torque"], ((0, len(self.size) - self.model.count), (0, 0)))

    def edit(self, edits: list[Edit]) -> None:
        """The twin of edit_pose.glsl and edit_motion.glsl."""
        from scipy.spatial.transform import Rotation

        for part, kind, place, velocity, spin, orientation in edits:
            self.edited[part] = max(self.edited[part], PLACED if kind <= REMOVE else PUSHED)
            if kind <= REMOVE:
                self.present[part], self.velocity[part], self.spin[part] = kind == PLACE, velocity, spin
                self.strain[part] = self.strain_rate[part] = 0
            if kind == PLACE:
                self.position[part], self.turn[part] = place, Rotation.from_quat(orientation).as_matrix()
            if kind == SET_VELOCITY:
                self.velocity[part] = velocity
            if kind == SET_SPIN:
                self.spin[part] = spin
            if kind in (PUSH, PUSH_AT):
                arm, turn = (
                    self.stage.world.confine(place - self.position[part]) * (kind == PUSH_AT),
                    self.turn[part],
                )
                self.velocity[part] += np.multiply(velocity, self.inverse_mass[part])
                self.spin[part] += turn @ self.inverse_inertia[part] @ (np.cross(arm, velocity) @ turn)

    def drive(self, tick: Tick, seconds: float) -> None:
        """Put the fixed parts where the step begins, with the speeds that take them to its end."""
        self.fixed_parts = parts = self.state.fixed.in_scene(self.state.fixed.rows(tick, seconds), tick.dt)
        rest = slice(self.model.count, None)
        has_changed = (parts["has_changed"] > 0) | (parts["position"] != self.position[rest]).any(axis=1)
        self.edited[rest][has_changed], self.belt[rest] = PLACED, parts["belt"]
        self._place_fixed(seconds)

    def _place_pieces(self) -> None:
        pieces, frames = self.pieces, self.owner[self.pieces]
        arms = apply(self.turn[frames], self.place)
        self.position[pieces], self.turn[pieces] = (
            self.position[frames] + arms,
            self.turn[frames] @ self.place_turn,
        )
        self.velocity[pieces] = self.velocity[frames] + cross(self.spin[frames], arms)
        self.spin[pieces], self.present[pieces] = self.spin[frames], self.present[frames]

    def _place_fixed(self, early: float) -> None:
        from scipy.spatial.transform import Rotation

        rest, parts = slice(self.model.count, None), self.fixed_parts
        self.scale[rest], self.velocity[rest], self.spin[rest] = (
            parts["scale"],
            parts["velocity"],
            parts["spin"],
        )
        self.friction[rest], self.bounce[rest], self.radius[rest] = (
            parts["friction"],
            parts["bounce"],
            parts["radius"],
        )
        self.position[rest] = parts["position"] - self.velocity[rest] * early
        self.turn[rest] = (
            rotations(-self.spin[rest] * early) @ Rotation.from_quat(parts["orientation"]).as_matrix()
        )
        self._place_pieces()
        self.axes = (np.eye(3) + self.strain) @ self.turn * self.scale[:, None]

    def accelerations(self, tick: Tick, grab: dict[str, Any]) -> Array:
        """Of the moving parts: the twin of accelerate.glsl and of the mouse in sweep.glsl."""
        world, dt, count = self.stage.world, tick.dt, self.model.count
        velocity = self.velocity[:count]
        origin = np.array(grab["ray_origin"])
        direction = np.array(grab["ray_direction"])
        middle = Probe(self.position[:count] + velocity * dt / 2, velocity, tick.time, self.seeds)
        push = world.kick(middle, tick) / dt + self.sets.loads["force"] * self.inverse_mass[:count, None]
        if grab["grab"] == JUST_PRESSED:
            self.grip = self._pick(origin, direction)
        if grab["grab"] and self.grip:
            (part, anchor, depth), rate = self.grip, min(25, 0.4 / dt)
            held = self.position[part] + self.turn[part] @ anchor
            pull = rate**2 * (origin + direction * depth - held) - 2 * rate * velocity[part]
            push[part] += world.confine(limited(pull, 400))
        return push * (self.present & (self.inverse_mass > 0))[:count, None]

    def _pick(self, origin: Array, direction: Array) -> tuple[int, Array, float] | None:
        to_local = np.linalg.inv(self.axes[: self.model.count])
        start, way = apply(to_local, origin - self.position[: self.model.count]), to_local @ direction + 1e-12
        enter = ((-0.5 * np.sign(way) - start) / way).max(axis=1)
        leave = ((0.5 * np.sign(way) - start) / way).min(axis=1)
        enter[
            (enter <= 0) | (enter >= leave) | ~(self.present & (self.kind != FRAME))[: self.model.count]
        ] = np.inf
        part, depth = int(self.owner[enter.argmin()]), enter.min()
        if np.isinf(depth):
            return None
        return (
            part,
            self.stage.world.confine(origin + direction * depth - self.position[part]) @ self.turn[part],
            depth,
        )

    def offer(self) -> None:
        """The twin of offer.glsl, between steps."""
        self.write_offer(self.position, self.turn, self.velocity, self.spin, np.ones(len(self.size)))

    def write_offer(self, position: Array, turn: Array, velocity: Array, spin: Array, sharing: Array) -> None:
        if offer := self.sets.offer:
            own = slice(self.model.count)
            offer.parts.write(
                position=position[own], orientation=quaternions(turn[own]), present=self.present[own]
            )
            offer.parts.write(velocity=velocity[own], spin=spin[own], sharing=sharing[own])

    def finish(self) -> None:
        """Bring the fixed parts and the point sets to the end of the step."""
        from scipy.spatial.transform import Rotation

        state = self.state
        self._place_fixed(0.0)
        state.pose.write(
            position=self.position,
            axis_x=self.axes[..., 0],
            axis_y=self.axes[..., 1],
            axis_z=self.axes[..., 2],
            present=self.present,
        )
        state.motion.write(velocity=self.velocity, spin=self.spin)
        self.offer()

        part = self.corners[:, 3].astype(int)
        arm = apply(self.axes[part], self.corners[:, :3])
        velocity = self.velocity[part] + np.cross(self.spin[part], arm) + apply(self.strain_rate[part], arm)
        self.sets.corners.write(
            position=self.position[part] + arm, velocity=velocity, lifetime=self.present[part]
        )
        first, end = np.array([(body.start, body.stop) for body in self.model.bodies]).T
        means = (
            np.add.reduceat(values, np.ravel([first, end], "F"))[::2] / (end - first)[:, None]
            for values in (self.position, self.velocity)
        )
        self.sets.centers.write(**dict(zip(("position", "velocity"), means)), spin=self.spin[first])
        self.sets.centers.write(
            orientation=Rotation.from_matrix(self.turn[first]).as_quat(),
            lifetime=self.present[first],
            asleep=~self.is_awake[first],
        )
