"""Cubes dropped at random angles into a walled pit, timed once they lie in a pile."""

import numpy as np
import pybullet
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from harness import Result, race, start

EDGE, SPACING, LAYERS, FALLING_STEPS = 0.5, 0.9, 16, 200


def walls(across, deep):
    for axis, count in ((0, across), (2, deep)):
        for side, at in ((1, -SPACING / 2), (-1, (count - 0.5) * SPACING)):
            yield (np.eye(3)[axis] * at).tolist(), (np.eye(3)[axis] * side).tolist()
    yield [0, 0, 0], [0, 1, 0]


def scene(across, deep, backend="compute"):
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
        effects=[{"type": "bodies", "bodies": [cubes]}],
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
    small, large, fed_back = scene(5, 5), scene(25, 10), scene(5, 5, "feedback")
    sides = {
        "small": small,
        "large": large,
        "feedback": fed_back,
        "small_bullet": Bullet(small, 5, 5),
        "large_bullet": Bullet(large, 25, 10),
    }
    for side in sides.values():
        for _ in range(FALLING_STEPS):
            side.step()
    ms = race(**{name: side.step for name, side in sides.items()})
    for name, work, target in (
        ("small", "400 cubes in a pile, step", 1),
        ("large", "4,000 cubes in a pile, step", 1.5),
    ):
        ours = (sides[name].read("bodies.center"), sides[name].read("bodies.orientation"))
        theirs = tuple(sides[f"{name}_bullet"].poses())
        heights = ours[0][:, 1].mean(), theirs[0][:, 1].mean()
        assert abs(heights[0] / heights[1] - 1) < 0.15, f"the piles differ: mean heights {heights}"
        note = f"deepest overlap {deepest_overlap(*ours):.1%} and {deepest_overlap(*theirs):.1%} of an edge"
        yield Result(work, "PyBullet", ms[name], ms[f"{name}_bullet"], target, note)
    memory = large._simulation.nbytes / small._simulation.nbytes
    yield Result(
        "4,000 cubes in a pile, step",
        "itself at a tenth the size",
        ms["large"],
        ms["small"],
        1 / 13,
        f"{memory:.1f}× the memory",
    )
    yield Result("400 cubes in a pile, step, feedback", "compute", ms["feedback"], ms["small"], 1 / 3)
