"""What a game pays: for its calls, and for a layer with nothing to show."""

import json
import os
import subprocess
import sys

import kinescene
from harness import Result, race, start
from host import median_ms
from host_time import NO_OP_DRIVER
from kinescene.gpu.context import current_device

KEYS = ("emitter.position", "emitter.rate", "size", "color", "brightness")
BURST = {"event": "hit", "count": 20}


def time_calls():
    """Milliseconds of 100 `fire` and 20 `set` calls through a layer, and of a step with and without them."""
    emitter = {"rate": 60, "spread": 1, "bursts": [BURST]}
    effects = [
        {"type": "particles", "name": f"p{k}", "lifetime": 1, "emitter": emitter if k == 0 else {"rate": 60}}
        for k in range(4)
    ]
    layer, frames = (
        kinescene.Layer(start(space="2d", events=[{"name": "hit"}], effects=effects)),
        iter(range(10**9)),
    )
    keys = [f"p{k}.{key}" for k in range(4) for key in KEYS]

    def calls():
        frame = next(frames) % 100
        values = [
            (frame, 2.0 * frame),
            60.0 + frame,
            0.01 + frame / 1000,
            (255, frame, 0),
            1 + frame / 100,
        ] * 4
        for k in range(100):
            layer.fire("hit", (3.0 * k, frame), velocity=(k, 5.0), color=(255, 128, k))
        for key, value in zip(keys, values):
            layer.set(key, value)

    def timed_parts():
        return median_ms(calls, 1), median_ms(layer.scene.step, 1), median_ms(layer.scene.step, 1)

    return [sorted(times)[len(times) // 2] for times in zip(*(timed_parts() for _ in range(300)))]


def idle_layer(backend):
    import arcade

    context = current_device().window.ctx
    target = context.framebuffer(color_attachments=[context.texture((1280, 720))])
    camera = arcade.Camera2D(arcade.LBWH(*target.viewport), (0, 0), render_target=target)

    def frame_of(lifetime):
        emitter = {"shape": "box", "size": [24, 14, 0], "spread": 0.1, "bursts": [BURST | {"count": 10**6}]}
        pool = {"type": "particles", "count": 10**6, "lifetime": lifetime, "emitter": emitter}
        scene = start(backend, space="2d", events=[{"name": "hit"}], effects=[pool], post=[{"type": "bloom"}])
        layer = kinescene.Layer(scene)
        layer.fire("hit")
        scene.step(10)
        assert len(scene.read("particles.age")) == (10**6 if lifetime > 1 else 0)
        return lambda: (layer.update(1 / 60), layer.draw())

    with camera.activate():
        times = race(idle=frame_of(0.05), full=frame_of(1000))
    work = f"A layer with a million-particle pool, all dead, 720p frame, {backend}"
    return Result(work, "itself with all alive", times["idle"], times["full"], 20)


def run():
    output = subprocess.check_output([sys.executable, __file__], env=os.environ | NO_OP_DRIVER)
    calls, busy, quiet = json.loads(output)
    note = f"the step that carries them out takes {busy - quiet:.2f} ms more"
    yield Result("Host time for 100 `fire` and 20 `set` calls", "1 ms", calls, 1, 1, note)
    yield from map(idle_layer, ("compute", "feedback"))


if __name__ == "__main__":
    current_device().refusal = lambda backend: None  # As in host.py.
    print(json.dumps(time_calls()))
