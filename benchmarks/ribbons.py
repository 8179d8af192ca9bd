"""The ribbon wall, and a depth frame."""

import itertools
import math
import tempfile

import cv2
import numpy as np

from harness import Result, race, start

DT, RATE, TENSION, PUSH = 1 / 60, math.tau * 1.1, (0.3 * 49) ** 2, 6


class Anchor:
    """The default wall's spring, tension and mouse push, in a plain Python object."""

    __slots__ = ("after", "before", "dx", "dy", "mass", "rest_x", "rest_y", "vx", "vy")

    def __init__(self, x, y, mass):
        self.rest_x, self.rest_y, self.mass, self.before, self.after = x, y, mass, self, self
        self.dx = self.dy = self.vx = self.vy = 0.0

    def drift(self):
        self.dx += self.vx * DT / 2
        self.dy += self.vy * DT / 2

    def kick(self, mouse_speed, reach):
        push = PUSH * mouse_speed * math.exp(-(self.rest_x**2 + self.rest_y**2) / reach**2)
        bend_x = self.before.dx + self.after.dx - 2 * self.dx
        bend_y = self.before.dy + self.after.dy - 2 * self.dy
        self.vx += (push + TENSION * bend_x - RATE * RATE * self.dx - 0.6 * RATE * self.vx) / self.mass * DT
        self.vy += (TENSION * bend_y - RATE * RATE * self.dy - 0.6 * RATE * self.vy) / self.mass * DT


def run():
    ours, fed_back, larger = (
        start(backend, space="2d", effects=[{"type": "ribbons", "strips": strips}])
        for backend, strips in (("compute", 160), ("feedback", 160), ("compute", 1600))
    )
    anchors = [
        Anchor(x, y, mass)
        for (x, y, _), mass in zip(ours.read("ribbons.rest").tolist(), ours.read("ribbons.mass").tolist())
    ]
    for index, (first, second) in enumerate(itertools.pairwise(anchors), start=1):
        if index % 50:
            first.after, second.before = second, first
    pointer = ours._simulation.shared.pointer
    pointer.inside, pointer.screen_velocity = True, (0.1, 0)

    def step_objects():
        for anchor in anchors:
            anchor.drift()
        for anchor in anchors:
            anchor.kick(0.1 * 160 / 9, 1.0)
        for anchor in anchors:
            anchor.drift()

    ms = race(objects=step_objects, ours=ours.step, feedback=fed_back.step, larger=larger.step)
    assert (
        np.abs(ours.read("ribbons.position")[:, 0] - [anchor.rest_x + anchor.dx for anchor in anchors]).max()
        < 1e-4
    )
    yield Result("16,000 anchors, step", "a Python object each", ms["ours"], ms["objects"], 20)
    yield Result(
        "160,000 anchors, step",
        "itself at a tenth the size",
        ms["larger"],
        ms["ours"],
        1 / 13,
        f"{larger._simulation.readout.nbytes / ours._simulation.readout.nbytes:.1f}× the memory",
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
