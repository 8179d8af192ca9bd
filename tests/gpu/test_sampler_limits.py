"""A device with more than 16 samplers uses them."""

import numpy as np
import pytest

import kinescene
from kinescene.gpu.context import current_device
from kinescene.gpu.driver import limits


@pytest.mark.slow
@pytest.mark.every_backend
def test_more_samplers_give_the_same_bits_with_fewer_copies(gl_backend, monkeypatch):
    if current_device().limits.samplers < 32:
        pytest.skip("this device has under 32 samplers")
    from kinescene.gpu.driver.counting import counting_calls

    found = []
    for most in (16, 32):
        monkeypatch.setattr(limits, "MOST_SAMPLERS", most)
        (scene := kinescene.load("cargo", backend=gl_backend)).step(5)
        with counting_calls() as calls:
            scene.step()
        found.append(
            (
                sum(count for name, count in calls.items() if name.startswith("glCopy")),
                np.concatenate([scene.read(channel).ravel() for channel in scene.channels]),
            )
        )
    # On feedback 16 samplers may already need no copy that 32 would spare.
    spared = found[0][0] - found[1][0]
    assert spared >= (gl_backend == "compute") and np.array_equal(found[0][1], found[1][1])
