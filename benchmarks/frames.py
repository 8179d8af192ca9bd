"""Draw a lit scene at 720p, against MuJoCo. Each side has a process of its own."""

import os
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack

SIZE, STEPS, ROUNDS = (1280, 720), 180, 15


def engine_drawing(scene):
    import kinescene

    run = kinescene.load(scene)
    run.step(STEPS)
    run.picture(SIZE)
    return lambda: (run._viewer.draw(run._renderer), run._renderer.device.finish())


def mujoco_drawing(scene):
    """Our cubes, camera and sun, with as many samples and as large a shadow map.

    `numquads` makes each face one quad. At its default MuJoCo cuts a face into 16.
    """
    os.environ["MUJOCO_GL"] = "egl"
    import mujoco
    import numpy as np

    import kinescene

    def words(values):
        return " ".join(map(str, np.ravel(values)))

    (run := kinescene.load(scene)).step(STEPS)
    camera = run._viewer.camera(SIZE)
    cubes = "".join(
        f'<geom type="box" size=".25 .25 .25" pos="{words(center)}" quat="{words(np.roll(turn, 1))}"/>'
        for center, turn in zip(run.read("bodies.center"), run.read("bodies.orientation"))
    )
    model = mujoco.MjModel.from_xml_string(f"""<mujoco>
        <visual>
            <global offwidth="{SIZE[0]}" offheight="{SIZE[1]}"/>
            <quality shadowsize="2048" offsamples="4" numquads="1"/>
        </visual>
        <statistic extent="14" center="0 0 0"/>
        <worldbody>
            <light directional="true" pos="-7.5 10 -1" dir=".75 -1 .1" castshadow="true"/>
            <geom type="plane" size="60 60 1" zaxis="0 1 0"/>{cubes}
            <camera pos="{words(camera.position)}" xyaxes="{words(camera.axes[:2])}" fovy="38"/>
        </worldbody></mujoco>""")
    mujoco.mj_forward(model, data := mujoco.MjData(model))
    (renderer := mujoco.Renderer(model, *SIZE[::-1])).update_scene(data, 0)
    renderer.render()
    return lambda: (
        mujoco.mjr_render(renderer._rect, renderer._scene, renderer._mjr_context),
        mujoco.mjr_finish(),
    )


def race_drawings(scene, **sides):
    """Each side is a function's name. They take turns, so that a busy spell slows all."""
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        workers = [
            stack.enter_context(subprocess.Popen([sys.executable, __file__, name, scene], **pipes))
            for name in sides.values()
        ]

        def turn(worker):
            print(file=worker.stdin)
            return float(worker.stdout.readline())

        rounds = [list(map(turn, workers)) for _ in range(ROUNDS + 2)]
    return dict(zip(sides, map(statistics.median, zip(*rounds[2:]))))


def run():
    from harness import Result

    ms = race_drawings("cubes", ours="engine_drawing", mujoco="mujoco_drawing")
    note = "its shading is plainer, and its cubes have no bevels"
    yield Result("Draw 400 cubes at 720p", "MuJoCo", ms["ours"], ms["mujoco"], 0.7, note)


if __name__ == "__main__":
    draw = globals()[sys.argv[1]](sys.argv[2])
    for _ in sys.stdin:
        start = time.perf_counter()
        draw()
        print((time.perf_counter() - start) * 1000, flush=True)
    os._exit(0)  # MuJoCo's context fails as it is torn down beside ours.
