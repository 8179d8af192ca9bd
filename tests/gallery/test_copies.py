"""A copy between passes stalls a real GPU, so a frame has an allowance of them."""

import pytest

import kinescene
from kinescene.gpu.context import current_device
from kinescene.gpu.driver import limits
from support import ROOT

# With the samplers that each is usually given: a Mac has 16.
ALLOWANCES = {"compute": (32, 30), "feedback": (16, 100)}
BUSIEST = ("car", "breaker")
NAMES = sorted(path.stem for path in (ROOT / "scenes").glob("[!_]*.yaml"))


@pytest.mark.every_backend
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.slow if name in BUSIEST else pytest.mark.platforms)
        for name in NAMES
    ],
)
def test_a_frame_makes_few_copies(gl_backend, name, monkeypatch):
    samplers, allowance = ALLOWANCES[gl_backend]
    if current_device().limits.samplers < samplers:
        pytest.skip(f"this device has under {samplers} samplers")
    from kinescene.measure.bench import counted

    monkeypatch.setattr(limits, "MOST_SAMPLERS", samplers)
    scene = kinescene.load(name, backend=gl_backend)

    def frame():
        scene.step(max(round(1 / 60 / scene._simulation.tick.dt), 1))
        scene.picture((160, 90))

    frame()
    counts = [counted(frame) for _ in range(3)]
    assert all(each["passes"] > 1 and each["copies"] <= allowance for each in counts), counts
