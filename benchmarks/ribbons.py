"""The ribbon wall, and a depth frame."""

import itertools
import math
import tempfile

import cv2
import numpy as np

from harness import Result, race, start

DT, RATE = 1 / 60, math.tau * 1.1


class Anchor:
    """A damped spring in a plain Python object, with no tension or flow to look up."""

    __slots__ = ("mass", "rest_x", "rest_y", "vx", "vy", "x", "y")

    def __init__(self, x, y, mass):
        self.x, self.y, self.rest_x, self.rest_y, self.mass, self.vx, self.vy = x, y, x, y, mass, 1.0, 0.0

    def step(self):
        x, y = self.x + self.vx * DT / 2, self.y + self.vy * DT / 2
        self.vx -= (RATE * RATE * (x - self.rest_x) + 0.6 * RATE * self.vx) / self.mass * DT
        self.vy -= (RATE * RATE * (y - self.rest_y) + 0.6 * RATE * self.vy) / self.mass * DT
        self.x, self.y = x + self.vx * DT / 2, y + self.vy * DT / 2


def run():
    ours, fed_back, larger = (
        start(backend, effects=[{"type": "ribbons", "strips": strips, "ripple": 0}])
        for backend, strips in (("compute", 160), ("feedback", 160), ("compute", 1600))
    )
    anchors = [
        Anchor(x, y, mass)
        for (x, y, _), mass in zip(ours.read("ribbons.rest").tolist(), ours.read("ribbons.mass").tolist())
    ]
    with ours._simulation.gl():
        ours._simulation.cast.effects[0].plugin.wall.write(velocity=(1, 0, 0))
    ms = race(
        objects=lambda: [anchor.step() for anchor in anchors],
        ours=ours.step,
        feedback=fed_back.step,
        larger=larger.step,
    )
    assert np.abs(ours.read("ribbons.position")[:, 0] - [anchor.x for anchor in anchors]).max() < 1e-4
    yield Result("16,000 anchors, step", "a Python object each", ms["ours"], ms["objects"], 20)
    yield Result(
        "160,000 anchors, step",
        "itself at a tenth the size",
        ms["larger"],
        ms["ours"],
        1 / 13,
        f"{larger._simulation.nbytes / ours._simulation.nbytes:.1f}× the memory",
    )
    yield Result("16,000 anchors, step, feedback", "compute", ms["feedback"], ms["ours"], 1 / 3)

    y, x = np.indices((480, 640))
    frames = np.array(
        [np.where(np.hypot(x - 150 - 6 * k, y - 240) < 60, 1500, 3000) for k in range(40)], np.uint16
    )
    pairs, flows = itertools.pairwise((frames // 16).astype(np.uint8)), []
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/clip.npy", frames)
        depth = start(rate=30, inputs=[{"type": "depth", "file": f"{folder}/clip.npy", "size": [640, 480]}])
        ms = race(
            ours=depth.step,
            opencv=lambda: flows.append(
                cv2.calcOpticalFlowFarneback(*next(pairs), None, 0.5, 3, 15, 3, 5, 1.2, 0)
            ),
        )
    speeds = depth.read("depth.velocity")[:, 0].max() / 30, flows[-1][240, 150 + 6 * 16 + 60, 0]
    assert np.allclose(speeds, 6, rtol=0.4), f"both should find 6 pixels a frame: {speeds}"
    yield Result(
        "640×480 depth frame",
        "OpenCV Farnebäck flow",
        ms["ours"],
        ms["opencv"],
        1,
        "ours makes 160×120 maps; OpenCV's flow is full size",
    )
