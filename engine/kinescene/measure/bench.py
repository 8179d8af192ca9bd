"""Time a scene's steps and frames."""

import statistics
import time
from collections.abc import Callable
from typing import Any

from kinescene.gpu.context import NoOpenGL, current_device
from kinescene.render.renderer import Renderer
from kinescene.runtime.simulation import Simulation
from kinescene.runtime.viewer import Viewer

_FRAMES_TO_RECORD = 4  # A pass list has a tape for each way in which its sets' copies may be swapped.


def timed(work: Callable[[], object], wait: Callable[[], object]) -> float:
    """Milliseconds until the GPU has finished, not merely until the calls return."""
    wait()
    start = time.perf_counter()
    work()
    wait()
    return (time.perf_counter() - start) * 1000


def summary(samples: list[float]) -> dict[str, float]:
    """The spread is the interquartile range."""
    low, _, high = statistics.quantiles(samples, n=4) if len(samples) > 1 else samples * 3
    return {"median": round(statistics.median(samples), 3), "spread": round(high - low, 3)}


def counted(work: Callable[[], object]) -> dict[str, int]:
    from kinescene.gpu.driver.counting import COPIES, PASSES, counting_calls

    with counting_calls() as calls:
        work()
    return {
        key: sum(count for name, count in calls.items() if name.startswith(starts))
        for key, starts in (("gl_calls", "gl"), ("passes", PASSES), ("copies", COPIES))
    }


def bench(simulation: Simulation, size: tuple[int, int], warm_up: float, frames: int) -> dict[str, Any]:
    """The simulation is of no use afterwards."""
    try:
        device = current_device()
    except NoOpenGL:
        device = None
    result: dict[str, Any] = {
        "scene": simulation.scene.title,
        "backend": simulation.backend,
        "renderer": device.renderer if device else None,
        "points": sum(simulation.readout.counts().values()),
    }
    simulation.step(max(round(warm_up * simulation.scene.rate), 2))
    if device is None:
        result["step_ms"] = summary([timed(simulation.step, lambda: None) for _ in range(frames)])
    else:
        from kinescene.gpu.driver.counting import without_gpu_work

        def frame() -> None:
            simulation.step()
            viewer.draw(renderer)

        with device.in_use():
            viewer, renderer = Viewer(simulation), Renderer(device, size)
            rounds = [
                (timed(simulation.step, device.finish), timed(lambda: viewer.draw(renderer), device.finish))
                for _ in range(frames + 2)
            ]
            result["step_ms"], result["draw_ms"] = (summary(list(samples)) for samples in zip(*rounds[2:]))
            result |= counted(frame)
            result["effects"] = _by_effect(viewer, renderer, frames)
            with without_gpu_work():
                samples = [timed(frame, lambda: None) for _ in range(_FRAMES_TO_RECORD + frames)]
            result["host_ms"] = summary(samples[_FRAMES_TO_RECORD:])
    return result | {"state_mb": round(simulation.readout.nbytes / 2**20, 2)}


def _by_effect(viewer: Viewer, renderer: Renderer, frames: int) -> dict[str, dict[str, float]]:
    """In frames of their own, as timing the parts slows the whole."""
    from kinescene.gpu.driver.timer import GpuTimer

    simulation, device = viewer.simulation, renderer.device
    timer = simulation.shared.timer = GpuTimer(device.memory, waits=device.is_software)
    for _ in range(min(frames, 9)):
        simulation.step()
        viewer.draw(renderer)
        device.finish()
        timer.collect()
    simulation.shared.timer = None
    return {
        name: {
            "step_ms": round(timer.milliseconds(name), 3),
            "draw_ms": round(timer.drawing_milliseconds(name), 3),
        }
        for name in (effect.key.name for effect in simulation.running.effects)
    }
