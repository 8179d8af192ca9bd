"""Time several workloads in turn within one run, so that their ratios survive a noisy machine."""

import statistics
from dataclasses import dataclass

import kinescene
from kinescene.gpu.context import current_device
from kinescene.measure.bench import timed


@dataclass
class Result:
    work: str
    peer: str
    ours_ms: float
    peer_ms: float
    target: float | None  # The least peer time over our time that meets the goal, if there is one.
    note: str = ""

    @property
    def ratio(self):
        return self.peer_ms / self.ours_ms

    @property
    def is_met(self):
        return self.ratio >= (self.target or 0)


def start(backend="compute", **scene):
    return kinescene.load(scene, backend=backend, memory_budget=8192)


def plugin_of(scene):
    """Its one effect, for a peer to start from."""
    return next(iter(scene._simulation.running.effects)).plugin


def race(rounds=15, **workloads):
    """The median milliseconds of each workload, after two rounds of warm-up."""
    device = current_device()
    samples = {name: [] for name in workloads}
    for _ in range(rounds + 2):
        for name, work in workloads.items():
            samples[name].append(timed(work, device.finish))
    return {name: statistics.median(times[2:]) for name, times in samples.items()}
