import time

import numpy as np
import pytest
from PIL import Image

from desktop import wait_for, window
from kinescene.measure.charts import line_chart
from kinescene.measure.sweep import crossover
from kinescene.render.renderer import Renderer
from support import FLOOR, GPU, GRAVITY, as_json, particle

EFFECTS = [
    {"type": "particles", "count": 64, "emitter": {"spread": 2, "rate": 60, "position": [0, 1, 0]}},
    {"type": "boids", "count": 80},
    {"type": "cloth", "resolution": 6, "pins": ["top"], "position": [0, 2, 0]},
    {"type": "bodies", "bodies": [{"repeat": [1, 3, 1], "position": [0, 0.5, 0]}]},
    {"type": "ribbons", "strips": 4, "anchors": 6, "size": 2, "position": [3, 3, 0]},
]


@pytest.mark.parametrize(("space", "solver"), [("3d", "cpu: NumPy"), ("2d", "cpu: pymunk, NumPy")])
@pytest.mark.slow
def test_compare_measures_every_effect(cli, write, space, solver):
    scene = write(space=space, forces=[GRAVITY], colliders=[FLOOR], effects=EFFECTS)
    result = as_json(cli("compare", scene, "--out", "out", "--duration", 0.2, "--size", "200x100", "--json"))
    last = {name: [line[-1] for line in lines] for name, lines in result["measures"].items()}
    assert [side["solver"] for side in result["sides"]] == [GPU, solver]
    assert (
        max(last[f"{name}: mean trajectory error, m"][0] for name in ("particles", "cloth", "ribbons")) < 2e-3
    )
    assert last["boids: heading order"][0] == pytest.approx(last["boids: heading order"][1], abs=0.01)
    assert (
        0
        < min(last["bodies: deepest overlap, % of size"])
        <= max(last["bodies: deepest overlap, % of size"])
        < 1
    )
    assert Image.open("out/side_by_side.png").size == (200, 100)


def test_a_sweep_varies_the_count(cli, write):
    scene = write(space="2d", effects=[{"type": "particles", "count": 1024}])
    sweep = as_json(cli("compare", scene, "--out", "out", "--duration", 0.05, "--sweep", "--json"))["sweep"]
    assert sweep["points"] == [1, 4, 16, 64, 256, 1024]
    assert np.shape(sweep["step_ms"]) == (2, 6)
    assert Image.open("out/sweep.png").width == 500


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        ([10, 10, 10], [1, 5, 20], 316),  # Half-way on a log scale, from half as fast to twice.
        ([1, 1, 1], [2, 2, 2], 10),
        ([1, 3, 1], [2, 3, 2], 100),
        ([1, 1, 3], [2, 2, 2], None),
    ],
)
def test_the_crossover_is_where_the_left_side_stays_ahead(left, right, expected):
    assert crossover([10, 100, 1000], left, right) == expected


@pytest.mark.parametrize("values", [[0, 0], [None, None], [-3e-9, 1e-7], [5], [1e6, None, 3]])
@pytest.mark.parametrize("log", [False, True])
def test_any_series_can_be_charted(values, log):
    chart = line_chart("title", "x", range(1, len(values) + 1), {"a": values}, log=log)
    assert np.asarray(chart).std() > 5


@pytest.mark.slow
def test_keys_split_the_window_and_change_backend(write, tmp_path):
    with window(tmp_path, write(space="2d", effects=[particle(color="lime", size=1, softness=0)])) as shown:
        shown.press("F5")
        shown.wait_for_color((0, 255, 0), at=(200, 300))
        shown.wait_for_color((0, 255, 0), at=(600, 300))
        shown.press("F12")
        shown.wait_for_log("saved")
        (picture,) = tmp_path.glob("screenshots/*.png")
        assert np.asarray(Image.open(picture))[300, [200, 400, 600], 1].tolist() == [255, 0, 255]
        shown.press("F6")
        shown.wait_for_log("backend: feedback")
        shown.press("F5")
        wait_for(lambda: shown.screen()[300, [200, 400], 1].tolist() == [0, 255], "one view again")


@pytest.mark.slow
def test_quality_scales_every_effect(cli, write):
    def shapes(quality):
        return as_json(
            cli(
                "simulate",
                write(effects=EFFECTS),
                "--steps",
                60,
                "--out",
                "a.npz",
                "--quality",
                quality,
                "--json",
            )
        )["channels"]

    names = [f"{effect['type']}.position" for effect in EFFECTS]
    assert [[found[name][0] for name in names] for found in (shapes("high"), shapes(0.25))] == [
        [60, 80, 36, 24, 48],
        [15, 20, 9, 8, 12],
    ]


def test_a_steady_frame_reads_nothing_back_and_allocates_nothing(play, gl_backend):
    run = play(
        gl_backend,
        forces=[GRAVITY],
        colliders=[FLOOR],
        effects=EFFECTS,
        post=[{"type": "afterglow"}, {"type": "bloom"}],
    )
    from kinescene.gpu.driver.counting import counting_calls

    renderer = Renderer(run._simulation.device, (64, 64))
    with renderer.device.in_use():
        for _ in range(2):
            with counting_calls() as calls:
                for _ in range(4):
                    run.step()
                    run._viewer.draw(renderer)
    forbidden = ("glGet", "glRead", "glMap", "glFinish", "glGen", "glCreate", "glBufferData", "glTexImage")
    assert calls.total() > 100
    assert [name for name in calls if name.startswith(forbidden)] == []


def test_a_timed_stretch_leaves_out_what_follows_it(play):
    run = play(effects=[particle()])
    run.step()
    from kinescene.gpu.driver.timer import GpuTimer

    device = run._simulation.device
    timer = GpuTimer(device.memory, waits=device.is_software)
    with device.in_use():
        start = time.perf_counter()
        with timer.measuring("step"):
            run.step()
        stretch_ms = (time.perf_counter() - start) * 1000
        time.sleep(0.2)
        device.finish()
        timer.collect()
    assert 0 < timer.milliseconds("step") < stretch_ms + 100
