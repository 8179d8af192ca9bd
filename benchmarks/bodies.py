"""Cubes dropped at random angles into a walled pit, timed once they lie in a pile."""

import os

import numpy as np
import pybullet
import rapier3d
import robox3d
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from harness import Result, race, start

EDGE, SPACING, LAYERS, FALLING_STEPS = 0.5, 0.9, 16, 200
MOST_SETTLING_STEPS = 1800
HEIGHT_TOLERANCES = {"PyBullet": 0.15, "Rapier": 0.25, "Box3D": 0.25}


def walls(across, deep):
    for axis, count in ((0, across), (2, deep)):
        for side, at in ((1, -SPACING / 2), (-1, (count - 0.5) * SPACING)):
            yield (np.eye(3)[axis] * at).tolist(), (np.eye(3)[axis] * side).tolist()
    yield [0, 0, 0], [0, 1, 0]


def scene(across, deep, backend="compute", **keys):
    cubes = {
        "size": EDGE,
        "position": [0, 1, 0],
        "repeat": [across, LAYERS, deep],
        "spacing": SPACING,
        "tumble": 180,
    }
    planes = [{"type": "plane", "point": point, "normal": normal} for point, normal in walls(across, deep)]
    return start(
        backend,
        forces=[{"type": "gravity"}],
        colliders=planes,
        effects=[{"type": "bodies", "bodies": [cubes], **keys}],
    )


class Bullet:
    """One step of 1/60 s with its default solver, and plain rigid bodies, which are its fastest kind."""

    def __init__(self, run, across, deep):
        self.client = client = {"physicsClientId": pybullet.connect(pybullet.DIRECT)}
        pybullet.setGravity(0, -9.8, 0, **client)
        pybullet.setTimeStep(1 / 60, **client)
        box = pybullet.createCollisionShape(pybullet.GEOM_BOX, halfExtents=[EDGE / 2] * 3, **client)
        fixed = [
            pybullet.createMultiBody(
                0,
                pybullet.createCollisionShape(pybullet.GEOM_PLANE, planeNormal=normal, **client),
                -1,
                point,
                useMaximalCoordinates=True,
                **client,
            )
            for point, normal in walls(across, deep)
        ]
        poses = zip(run.read("bodies.center").tolist(), run.read("bodies.orientation").tolist())
        self.cubes = [
            pybullet.createMultiBody(62.5, box, -1, *pose, useMaximalCoordinates=True, **client)
            for pose in poses
        ]
        for body in fixed + self.cubes:  # Bullet multiplies frictions.
            pybullet.changeDynamics(
                body, -1, lateralFriction=0.5**0.5, linearDamping=0, angularDamping=0, **client
            )

    def step(self):
        pybullet.stepSimulation(**self.client)

    def poses(self):
        return map(
            np.array,
            zip(*(pybullet.getBasePositionAndOrientation(cube, **self.client) for cube in self.cubes)),
        )


class Rapier:
    """One step of 1/60 s with its default solver and threads, and no sleeping."""

    def __init__(self, run, across, deep):
        self.world = world = rapier3d.PhysicsWorld(gravity=(0, -9.8, 0))
        for point, normal in walls(across, deep):
            world.add_collider(rapier3d.Collider.halfspace(tuple(normal)).translation(tuple(point)))
        turns = Rotation.from_quat(run.read("bodies.orientation")).as_rotvec()
        self.cubes = [
            world.add_body(
                rapier3d.RigidBody.dynamic()
                .translation(tuple(center))
                .rotation(tuple(turn))
                .can_sleep(False),
                [rapier3d.Collider.cuboid(*[EDGE / 2] * 3).density(500)],  # Its friction is 0.5, as ours is.
            )
            for center, turn in zip(run.read("bodies.center").tolist(), turns.tolist())
        ]

    def step(self):
        self.world.step()

    def poses(self):
        cubes = [self.world.rigid_bodies[handle] for handle in self.cubes]
        places, turns = [cube.translation for cube in cubes], [cube.rotation for cube in cubes]
        return np.array([(p.x, p.y, p.z) for p in places]), np.array([(q.i, q.j, q.k, q.w) for q in turns])


class Box3D:
    """One step of 1/60 s with its default four substeps, a thread for each core, and no sleeping."""

    def __init__(self, run, across, deep):
        self.world = world = robox3d.World((0, -9.8, 0), worker_count=os.cpu_count(), enable_sleep=False)
        # It has no planes, so each wall is a slab, 2 m thick, that reaches past the pit on every side.
        pit = np.array([across, LAYERS, deep]) * SPACING
        for point, normal in walls(across, deep):
            is_across = np.array(normal) != 0
            center = np.where(is_across, np.subtract(point, normal), pit / 2)
            world.create_body(center, kind="static").add_box(np.where(is_across, 1, pit), friction=0.5)
        poses = zip(run.read("bodies.center"), run.read("bodies.orientation"))
        self.cubes = [world.create_body(*pose) for pose in poses]
        for cube in self.cubes:
            cube.add_box([EDGE / 2] * 3, density=500, friction=0.5)

    def step(self):
        self.world.step(1 / 60)

    def poses(self):
        return map(np.array, zip(*(cube.pose for cube in self.cubes)))


def settled(run):
    """Step a pile until no cube moves, and say how that went."""
    for steps in range(60, MOST_SETTLING_STEPS + 1, 60):
        run.step(60)
        if not (moving := run.read("bodies.center_velocity").any(axis=1).sum()):
            return f"at rest after {steps // 60} s"
    return f"{moving} cubes still move after {steps // 60} s"


def deepest_overlap(centers, orientations):
    """As a share of an edge, by the separating axis theorem."""
    axes = Rotation.from_quat(orientations).as_matrix().transpose(0, 2, 1)
    a, b = KDTree(centers).query_pairs(EDGE * 3**0.5, output_type="ndarray").T
    tried = np.hstack([axes[a], axes[b], np.cross(axes[a][:, :, None], axes[b][:, None]).reshape(-1, 9, 3)])
    reach = sum(np.abs(tried @ axes[side].transpose(0, 2, 1)).sum(axis=2) for side in (a, b)) * EDGE / 2
    overlap = reach - np.abs(np.einsum("pki,pi->pk", tried, centers[a] - centers[b]))
    norm = np.linalg.norm(tried, axis=2)
    return np.where(norm > 1e-3, overlap / np.maximum(norm, 1e-9), np.inf).min(axis=1).max() / EDGE


def run():
    small, large = scene(5, 5, sleep=False), scene(25, 10, sleep=False)
    sides = {
        "small": small,
        "large": large,
        "feedback": scene(5, 5, "feedback", sleep=False),
        "small PyBullet": Bullet(small, 5, 5),
        "large PyBullet": Bullet(large, 25, 10),
        "small Rapier": Rapier(small, 5, 5),
        "large Rapier": Rapier(large, 25, 10),
        "small Box3D": Box3D(small, 5, 5),
        "large Box3D": Box3D(large, 25, 10),
    }
    for side in sides.values():
        for _ in range(FALLING_STEPS):
            side.step()
    sides |= {"small at rest": scene(5, 5), "large at rest": scene(25, 10)}
    rests = {name: settled(sides[f"{name} at rest"]) for name in ("small", "large")}
    ms = race(**{name: side.step for name, side in sides.items()})
    for name, pile, targets in (
        ("small", "400 cubes in a pile", {"PyBullet": 1, "Rapier": 0.3, "Box3D": 0.3}),
        ("large", "4,000 cubes in a pile", {"PyBullet": 1.5, "Rapier": 0.75, "Box3D": 0.75}),
    ):
        ours = (sides[name].read("bodies.center"), sides[name].read("bodies.orientation"))
        for peer, target in targets.items():
            theirs = tuple(sides[f"{name} {peer}"].poses())
            heights = ours[0][:, 1].mean(), theirs[0][:, 1].mean()
            difference = abs(heights[0] / heights[1] - 1)
            assert difference < HEIGHT_TOLERANCES[peer], f"{peer}'s pile differs: mean heights {heights}"
            note = (
                f"deepest overlap {deepest_overlap(*ours):.1%} and {deepest_overlap(*theirs):.1%} of an edge"
            )
            note += f"; mean height {heights[0]:.2f} and {heights[1]:.2f} m"
            yield Result(f"{pile}, step", peer, ms[name], ms[f"{name} {peer}"], target, note)
        yield Result(
            f"{pile} at rest, step", "itself moving", ms[f"{name} at rest"], ms[name], 5, rests[name]
        )
    memory = large._simulation.readout.nbytes / small._simulation.readout.nbytes
    yield Result(
        "4,000 cubes in a pile, step",
        "itself at a tenth the size",
        ms["large"],
        ms["small"],
        1 / 13,
        f"{memory:.1f}× the memory",
    )
    yield Result("400 cubes in a pile, step, feedback", "compute", ms["feedback"], ms["small"], 1 / 3)
