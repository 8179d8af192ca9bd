import threading

import av
import numpy as np
import pytest
from PIL import Image

from desktop import wait_for
from kinescene_effects.depth import cameras
from support import GPU, as_json, lit, sample

SIZE = np.array([160 / 9, 10])


def room(blob=True, frames=30):
    """A noisy wall with flickering holes, and a blob that crosses its upper half from the left."""
    dice, (y, x) = np.random.default_rng(3), np.indices((120, 160))
    clip = 3000 - 4 * y + dice.normal(0, 15, (frames, 120, 160))
    for k, frame in enumerate(clip):
        frame[blob * (np.hypot(x - 30 - 2 * k, y - 30) < 12)] = 1500
        frame[dice.random(frame.shape) < 0.03] = 0
        frame[dice.integers(110) :, dice.integers(150) :][:8, :8] = 0
    return clip.astype(np.uint16)


@pytest.fixture
def wall(play, tmp_path):
    def wall(backend, clip, effects=None, **options):
        if not isinstance(clip, str):
            np.save(tmp_path / f"clip{len(list(tmp_path.iterdir()))}.npy", clip)
            clip = max(tmp_path.glob("clip*.npy"), key=lambda path: int(path.stem[4:])).name
        effects = effects or [{"type": "ribbons", "input": "depth"}]
        return play(
            backend,
            space="2d",
            inputs=[{"type": "depth", "file": clip, "loop": False, **options}],
            effects=effects,
        )

    return wall


def shift(run):
    return run.read("ribbons.position") - run.read("ribbons.rest")


def test_a_blob_pushes_nearby_anchors_its_way_and_noise_does_not(wall, backend):
    busy, empty = wall(backend, room()), wall(backend, room(blob=False))
    busy.step(40)
    moved, place = shift(busy), (busy.read("ribbons.rest")[:, :2] / SIZE * (1, -1) + 0.5) * (160, 120)
    noise = max(empty.step(5) or np.abs(shift(empty)).max() for _ in range(12))
    near, far = np.hypot(*(place - (66, 30)).T) < 14, np.hypot(*(place - (55, 30)).T) > 55
    assert len(moved) == 16_000
    assert moved[near, 0].mean() > 0.1
    assert np.abs(moved[far]).max() < 0.05 * moved[:, 0].max()
    assert noise < 0.1 * moved[:, 0].max()
    busy.step(20 + 300)
    print("pushed", moved[:, 0].max(), "noise", noise, "left", np.abs(shift(busy)).max())
    assert np.abs(shift(busy)).max() < 1e-3


def test_the_maps_give_place_and_speed_on_every_backend(wall):
    runs = [wall(backend, room()) for backend in ("cpu", GPU, "feedback")]
    for run in runs:
        run.step(41)
        presence = run.read("depth.presence")
        assert np.average(run.read("depth.position")[:, :2], 0, presence) == pytest.approx(
            SIZE * (70.5 / 160 - 0.5, 0.246), abs=0.25
        )
        assert run.read("depth.velocity")[:, 0].max() == pytest.approx(60 / 160 * SIZE[0], rel=0.25)
        assert run.read("depth.velocity") == pytest.approx(runs[0].read("depth.velocity"), abs=0.02)


def test_mirror_crop_and_far(wall):
    def seen(**options):
        run = wall(GPU, room(), **options)
        run.step(41)
        return run.read("depth.velocity")[:, 0].sum()

    assert seen(mirror=True) == pytest.approx(-seen(), rel=0.01)
    assert max(abs(seen(crop=[0, 0.6, 1, 1])), abs(seen(far=1.2)), abs(seen(unit=0.01))) < 0.02 * seen()


@pytest.mark.slow
def test_real_people_stir_it_and_the_room_does_not(wall):
    folder = sample("depth/person_realsense")
    run = wall(GPU, str(folder), fps=15)
    stirred = np.max([run.step(4) or np.linalg.norm(shift(run), axis=1) for _ in range(40)], axis=0)
    frames = np.array([np.asarray(Image.open(path), float) for path in sorted(folder.glob("*.png"))])
    # Independently: where a pixel is, for a while, well in front of its usual depth.
    frames[frames == 0] = 9000
    active = (np.quantile(frames, 0.1, axis=0) < 0.8 * np.median(frames, axis=0)) & (
        np.median(frames, axis=0) < 9000
    )
    column, row = (
        ((run.read("ribbons.rest")[:, :2] / SIZE * (1, -1) + 0.5).clip(0, 0.999) * (640, 480)).astype(int).T
    )
    arms, floor = stirred[active[row, column]], stirred[(row > 440) | (row < 25)]
    print("arms", np.median(arms), "wall and floor", np.median(floor), np.quantile(floor, 0.95))
    assert np.median(arms) > 0.08
    assert np.quantile(floor, 0.9) < 0.1 * np.median(arms)


@pytest.mark.slow
def test_every_kind_of_file_gives_the_same_maps(wall, tmp_path):
    clip = room(frames=12)
    (tmp_path / "frames").mkdir()
    (tmp_path / "frames/camera.json").write_text("{}")
    with av.open(tmp_path / "clip.mkv", "w") as video:
        stream = video.add_stream("ffv1", 30, width=160, height=120, pix_fmt="gray16le")
        for k, frame in enumerate(clip):
            Image.fromarray(frame).save(tmp_path / f"frames/depth{k}.PNG")
            video.mux(stream.encode(av.VideoFrame.from_ndarray(frame, format="gray16le")))
        video.mux(stream.encode(None))
    np.savez(tmp_path / "metres.npz", *(clip / 1000))
    runs = [wall(GPU, source, loop=True) for source in (clip, "frames", "clip.mkv", "metres.npz")]
    for run in runs:
        run.step(46)
        assert run.read("depth.velocity") == pytest.approx(runs[0].read("depth.velocity"), abs=1e-3)
    assert runs[0].read("depth.velocity").max() > 1


def test_a_visitor_pushes_other_effects_and_emits(wall, backend):
    push = [{"type": "depth", "repel": 0.1}]
    effects = [
        {
            "type": "particles",
            "name": "dust",
            "count": 2000,
            "emitter": {"shape": "box", "size": [17, 10]},
            "forces": push,
        },
        {
            "type": "particles",
            "name": "aura",
            "lifetime": 0.05,
            "emitter": {"shape": "silhouette", "rate": 6000},
        },
        {"type": "vectors", "source": "depth.velocity"},
    ]
    run = wall(backend, room(), effects)
    run.step(41)
    velocity, position = run.read("dust.velocity"), run.read("dust.position")
    assert velocity[position[:, 1] > 1, 0].mean() > 0.5 > 0.1 > np.abs(velocity[position[:, 1] < -2]).max()
    assert np.median(run.read("aura.position")[:, :2], axis=0) == pytest.approx([-1.1, 2.5], abs=0.4)
    run._viewer.show_inputs = True
    assert run.picture((320, 180))[168, 230, :3].min() > 50


def test_in_between_points_are_catmull_rom(play, backend):
    run = play(
        backend,
        forces=[{"type": "curl_noise", "strength": 40, "scale": 0.3}],
        effects=[{"type": "ribbons", "strips": 5, "anchors": 9, "subdivisions": 3, "debug": True}],
    )
    run.step(15)
    anchors = run.read("ribbons.position").reshape(10, 9, 3).astype(float)
    curve = run.read("ribbons.curve").reshape(10, 33, 3)
    basis = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
    weights = np.vander(np.arange(5) / 4, 4, increasing=True) @ basis
    error = max(
        np.abs(weights @ anchors[:, k - 1 : k + 3] - curve[:, 4 * k : 4 * k + 5]).max() for k in range(1, 7)
    )
    print("spline error", error)
    assert error < 1e-5
    assert curve[:, ::4] == pytest.approx(anchors, abs=1e-5)


@pytest.mark.parametrize("size", [(400, 100), (100, 300)])
def test_the_wall_fills_any_view_with_its_picture(play, tmp_path, size):
    image = Image.new("RGB", (8, 8), "blue")
    image.paste("red", (0, 0, 8, 4))
    image.save(tmp_path / "top_red.png")
    picture = play(effects=[{"type": "ribbons", "strips": 12, "gap": 0, "image": "top_red.png"}]).picture(
        size
    )
    assert len(lit(picture)[0]) > 0.98 * size[0] * size[1]
    assert (
        picture[size[1] // 4, :, :3].mean(axis=0).argmax()
        == 0
        == picture[3 * size[1] // 4, :, :3].mean(axis=0).argmax() - 2
    )


def test_the_mouse_drives_it_without_an_input(play, backend):
    run = play(backend, effects=[{"type": "ribbons"}])
    pointer = run._simulation.shared.pointer
    pointer.inside, pointer.screen, pointer.screen_velocity = True, (0.75, 0.5), (0, 1)
    run.step(10)
    assert run.read("ribbons.rest")[shift(run)[:, 1].argmax(), :2] == pytest.approx(
        [run._simulation.shared.framing[1][0] / 4, 0], abs=0.2
    )


CAMERA = """
import time
import numpy as np
from kinescene_effects.depth import Depth, DepthParams

class Flaky(Depth):
    Params = DepthParams
    trouble = None

    def frames(self):
        while True:
            if self.trouble:
                self.trouble()
            yield np.full((12, 16), 1.5)
            time.sleep(0.01)
"""


def test_a_camera_that_stalls_or_vanishes_is_reported_and_retried(play, tmp_path, monkeypatch):
    monkeypatch.setattr(cameras, "STALL_SECONDS", 0.3)
    monkeypatch.setattr(cameras, "RETRY_SECONDS", 0.02)
    (tmp_path / "flaky.py").write_text(CAMERA)
    run = play(plugins=[tmp_path], inputs=[{"type": "flaky", "background": False}])
    camera, release = run._simulation.shared.inputs["flaky"], threading.Event()
    for trouble, message in ((lambda: 1 / 0, "division by zero"), (release.wait, "no frame for")):
        camera.trouble = None
        wait_for(lambda: run.step() or run.read("flaky.presence").min() > 0.9, "frames")
        camera.trouble = trouble
        wait_for(lambda: run.step() or message in str(run._simulation.readout.input_problems()), message)  # noqa: B023
        assert not run.read("flaky.presence").any()
    camera.trouble = None  # The stuck thread stays stuck; a new one takes over.
    wait_for(lambda: run.step() or not run._simulation.readout.input_problems(), "recovery")
    release.set()
    run.close()


def test_a_missing_webcam_does_not_stop_the_scene(play, tmp_path):
    run = play(inputs=[{"type": "depth", "webcam": str(tmp_path / "none")}])
    wait_for(lambda: run.step() or run._simulation.readout.input_problems(), "the report")
    run.close()


def test_record_saves_a_source_for_replay(cli, write, tmp_path):
    (tmp_path / "flaky.py").write_text(CAMERA)
    call = (
        "record",
        write(inputs=[{"type": "flaky"}]),
        "--out",
        "take",
        "--duration",
        0.2,
        "--plugins",
        tmp_path,
        "--json",
    )
    assert as_json(cli(*call))["frames"] == len(list((tmp_path / "take").iterdir())) > 0
    assert (np.asarray(Image.open("take/000000.png")) == 1500).all()
    assert cli(*call)[0] == 2
