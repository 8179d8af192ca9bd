import ctypes
import gc
import re
import socket
from pathlib import Path

import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient

from desktop import wait_for, window
from kinescene import KinesceneError
from kinescene.gpu.context import current_device
from kinescene.output.files import safe_name
from kinescene.params.params import path_of
from kinescene.render.renderer import Renderer
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.scene.edits import Edit
from kinescene.scene.saving import edited_files
from kinescene.window.editing import change_values
from kinescene.window.manager import SceneManager
from kinescene.window.osc import OscServer
from kinescene.window.reloading import Reloader
from support import GRAVITY, particle

ERROR_BOX = (111, 17, 20)
DRIFT = """
from kinescene import *
class Drift(Effect):
    def setup(self, stage):
        self.points = stage.points(1)
        self.move = stage.kernel("drift.glsl")
    def step(self, tick):
        self.move(self.points)
"""


def started(*paths, plugins=()):
    loader, said = SceneLoader(plugins=plugins), []
    manager = SceneManager(loader, loader.read_all(paths), said.append)
    manager.show(0)
    return manager, said


def save_by_rename(path, text):
    path.with_suffix(".tmp").write_text(text)
    path.with_suffix(".tmp").replace(path)


@pytest.mark.slow
def test_a_running_scene_is_edited_broken_and_mended(write, tmp_path):
    scene = write("background: blue\n")
    with window(tmp_path, scene) as shown:
        shown.wait_for_color((0, 0, 255))
        save_by_rename(scene, "background: lime\n")
        shown.wait_for_color((0, 255, 0))
        scene.write_text("name: A\nbackgrund: red\n")
        shown.wait_for_log("scene0.yaml:2: backgrund: unknown key; did you mean 'background'?")
        wait_for(lambda: shown.count(ERROR_BOX, 25) > 2000, "the error on screen")
        shown.wait_for_color((0, 255, 0))
        save_by_rename(scene, "background: white\n")
        shown.wait_for_color((255, 255, 255))
        wait_for(lambda: shown.count(ERROR_BOX, 12) == 0, "the error to go")


def test_a_value_applies_live_and_a_structural_change_rebuilds_one_effect(write):
    manager, _ = started(write(forces=[GRAVITY], effects=[particle(name="a"), particle(name="b")]))
    simulation = manager.showing.viewer.simulation
    simulation.step(60)
    change_values(manager, manager.showing, {"gravity.value": [0, 9.8, 0], "a.color": "red"}, "test")
    simulation.step(60)
    assert simulation.readout.read("a.position")[0, 1] == pytest.approx(-9.8, abs=1e-3)
    change_values(manager, manager.showing, {"b.count": 3}, "test")
    assert (simulation.readout.read("a.age")[0], *simulation.readout.read("b.age")) == pytest.approx(
        [2, 0, 0, 0], abs=0.02
    )


def test_shaders_and_plugins_reload_and_a_broken_one_keeps_the_last_good(write, tmp_path):
    folder = tmp_path / "plugins"
    folder.mkdir()
    for name, text in {
        "drift.py": DRIFT,
        "pace.glsl": "const float PACE = 1.0;",
        "drift.glsl": '#include "pace.glsl"\nvoid update(inout Point p) { p.velocity.x = PACE; }',
    }.items():
        (folder / name).write_text(text)
    manager, said = started(write(effects=[{"type": "drift"}, particle()]), plugins=[folder])
    reloader, simulation = Reloader(manager), manager.showing.viewer.simulation
    for name, text, message, pace in [
        ("pace.glsl", "const float PACE = 2.0;", "reloaded", 2),
        ("pace.glsl", "\nconst float PACE = oops;", "pace.glsl:2: ", 2),
        ("pace.glsl", "const float PACE = 3.0;", "reloaded", 3),
        ("drift.py", DRIFT + "   oops(", "drift.py:9", 3),
        ("drift.py", DRIFT + "        self.points.write(velocity=4)", "reloaded", 4),
    ]:
        said.clear()
        save_by_rename(folder / name, text)
        wait_for(lambda: reloader.poll() or said, "the reload")
        simulation.step()
        assert message in said[0]
        assert simulation.readout.read("drift.velocity")[0, 0] == pace
    assert simulation.readout.read("p.age")[0] == pytest.approx(simulation.time, abs=1e-4)


def test_an_effect_that_throws_is_switched_off_while_the_rest_play(write, tmp_path, cli):
    (tmp_path / "bad.py").write_text(
        "from kinescene import Effect\nclass Bad(Effect):\n    def step(self, tick):\n        1 / (3 - tick.step)"
    )
    scene = write(effects=[{"type": "bad"}, particle()])
    manager, said = started(scene, plugins=[tmp_path])
    manager.update(0.1, exactly=True)
    assert said == [f"the effect 'bad' failed: {tmp_path / 'bad.py'}:4: ZeroDivisionError: division by zero"]
    assert manager.showing.viewer.simulation.readout.read("p.age")[0] == pytest.approx(0.1)
    assert cli("simulate", scene, "--steps", 9, "--out", "a.npz", "--plugins", tmp_path)[0] == 1


def gl_objects():
    from pyglet import gl

    gc.collect()
    with current_device().in_use():
        gl.glUseProgram(0)
        return [
            sum(map(bool, map(test, range(1, 20_000))))
            for test in (gl.glIsBuffer, gl.glIsTexture, gl.glIsFramebuffer, gl.glIsProgram, gl.glIsShader)
        ]


def resident_memory():
    ctypes.CDLL("libc.so.6").malloc_trim(0)
    return int(Path("/proc/self/statm").read_text("utf-8").split()[1])


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="reads memory from /proc")
def test_switches_and_reloads_leak_nothing(write):
    text = "effects: [{type: particles, count: %d}, {type: boids, count: 70}]\npost: [{type: afterglow}]"
    manager, _ = started(
        write(text % 20_000),
        write(effects=[{"type": "cloth", "resolution": 4}], antialias=False, lights=[{"shadows": False}]),
    )
    reloader, renderer = Reloader(manager), Renderer(current_device(), (16, 16))

    def exercise(rounds):
        for number in range(rounds):
            if number % 5 == 0:
                manager.scenes[0].scene.path.write_text(text % (20_000 + number % 10))
                reloader.reload(manager.scenes[0], set())
            with renderer.device.in_use():
                manager.show(manager.index + 1)
                manager.update(1 / 60)
                manager.draw(renderer, 0, (0, 0, 16, 16))
        return gl_objects(), resident_memory()

    gc.collect()
    gc.freeze()  # Or each reload's collection would walk all of pytest's objects.
    # Half a second into a scene, the watch on its points makes its own few objects.
    (objects, memory), (objects_after, memory_after) = exercise(100), exercise(1000)
    gc.unfreeze()
    print("objects", objects, objects_after, "memory", memory_after / memory)
    assert objects_after == objects
    assert memory_after < 1.05 * memory


SAVED = """# My scene
camera: {fov: 40}  # Narrow.
x-size: &size 0.1
effects:
  - type: particles  # Sparks.
    size: *size
    emitter:
      position:
        - 1  # Left.
        - 2
        - 3
"""


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        ({"camera.fov": 55.5}, "fov: 40", "fov: 55.5"),
        ({"camera.roll": 5}, "fov: 40", "fov: 40, roll: 5"),
        ({"effects.0.size": 0.3}, "*size", "0.3"),
        ({"effects.0.color": "#ff0000"}, "# Sparks.", '# Sparks.\n    color: "#ff0000"'),
        ({"effects.0.emitter.position": [7, 2, 3]}, "- 1", "- 7"),
    ],
)
def test_saving_changes_just_that_value(tmp_path, change, old, new):
    path = tmp_path / "scene.yaml"
    path.write_bytes(SAVED.replace("\n", "\r\n").encode("utf-16"))
    assert edited_files(path, [Edit("set", path_of(key), value) for key, value in change.items()]) == {
        path: SAVED.replace(old, new).replace("\n", "\r\n").encode("utf-16")
    }


def test_saving_refuses_what_would_change_something_else(write):
    with pytest.raises(KinesceneError, match="shared through an anchor"):
        edited_files(
            write("forces: [&air {type: drag, rate: 1}, *air]"), [Edit("set", ("forces", 0, "rate"), 2)]
        )


@pytest.mark.slow
def test_a_real_osc_client_drives_a_kiosk(write, tmp_path):
    with window(
        tmp_path, write(name="One"), write(name="Two", background="blue"), "--osc", 0, "--kiosk"
    ) as shown:
        client = SimpleUDPClient(
            "127.0.0.1", int(re.search(r"OSC on 127\.0\.0\.1:(\d+)", shown.log.read_text("utf-8"))[1])
        )
        client.send_message("/set/background", [1.0, 0.0, 0.0])
        wait_for(lambda: shown.count((255, 0, 0), 0) == 800 * 600, "red all over, with no overlay")
        client.send_message("/scene", "two")
        shown.wait_for_color((0, 0, 255))


def test_osc_drops_bad_packets_and_never_names_a_file_or_a_plugin(write, tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0")
    effect = {"type": "particles", "emitter": {"bursts": [{"event": "go", "count": 7}]}}
    manager, said = started(write(events=[{"name": "go"}], forces=[GRAVITY], effects=[effect]))
    server = OscServer("0")
    port, before = int(server.address.split(":")[1]), manager.showing.scene
    client = SimpleUDPClient("127.0.0.1", port)
    bad = [
        ("/set/particles/texture", "a.obj"),
        ("/set/particles/morph/targets", ["a.obj", "a.obj"]),
        ("/set/forces/0/type", "drag"),
        ("/set/include", "a.obj"),
        ("/set/fog", float("nan")),
        ("/scene", "galaxy"),
        ("/event/stop", []),
        ("/other", 1),
    ]
    for message in [*bad, ("/event", "go")]:
        client.send_message(*message)
    with socket.socket(type=socket.SOCK_DGRAM) as raw:
        for packet in (b"\xff\x00junk", b"#bundle\0" + bytes(8) + b"\xff\xff\xff\xfc"):
            raw.sendto(packet, ("127.0.0.1", port))
    wait_for(lambda: server.poll(manager) or server.dropped == len(bad) + 2, "the packets")
    assert manager.showing.scene is before
    assert [sum(f"cannot name a {what}" in line for line in said) for what in ("file", "plugin")] == [2, 1]
    manager.update(1 / 60)
    assert len(manager.showing.viewer.simulation.readout.read("particles.age")) == 7


def test_a_scenes_name_cannot_steer_a_path():
    assert [safe_name(name) for name in ("../../etc/x", "C:\\a", "..", "Café 2")] == [
        "etc-x",
        "c-a",
        "scene",
        "café-2",
    ]


def test_formulas_are_accurate_after_30_days(play, gl_backend):
    field = {
        "type": "field",
        "formula": "vec3(sin(2 * (p.x + t)), fract(p.y - t / 7), noise(p + t)) + cos(3 * t)",
    }
    results = []
    for backend in (gl_backend, "cpu"):
        run = play(
            backend,
            forces=[field, {"type": "curl_noise", "name": "curl"}],
            effects=[{"type": "vectors", "source": "field", "resolution": 3}, particle()],
        )
        run._simulation.skip_to(30 * 86400 * 60)
        run.step(30)
        results.append(run.read("p.position"))
        t, position = run.time - 1 / 120, run.read("vectors.position").astype(float)
        assert run.read("vectors.vector")[:, 0] == pytest.approx(
            np.sin(2 * (position[:, 0] + t)) + np.cos(3 * t), abs=1e-5
        )
    assert results[0] == pytest.approx(results[1], abs=1e-4)


def test_bodies_meet_a_collider_that_is_added_or_removed_live(write):
    manager, said = started(
        write(forces=[GRAVITY], effects=[{"type": "bodies", "bodies": [{"position": [0, 0.5, 0]}]}])
    )
    simulation, heights = manager.showing.viewer.simulation, []
    for colliders in ([{"type": "plane"}], []):
        change_values(manager, manager.showing, {"colliders": colliders}, "test")
        simulation.step(29)
        heights.append(simulation.readout.read("bodies.center")[0, 1])
    assert (said, heights) == ([], pytest.approx([0.5, 0.5 - 4.9 / 4], abs=0.01))


@pytest.mark.parametrize(
    "effect", [particle(), {"type": "bodies", "name": "p", "bodies": [{"position": [0, 0.5, 0]}]}]
)
def test_a_still_collider_can_be_set_moving_live(write, effect):
    manager, said = started(write(forces=[GRAVITY], colliders=[{"type": "plane"}], effects=[effect]))
    simulation = manager.showing.viewer.simulation
    simulation.step(60)
    change_values(manager, manager.showing, {"plane.point": "vec3(0, t - 1, 0)"}, "test")
    simulation.step(60)
    lowest, rise = (
        simulation.readout.read("p.position")[:, 1].min(),
        simulation.readout.read("p.velocity")[:, 1].mean(),
    )
    assert (said, lowest, rise) == ([], pytest.approx(1, abs=0.01), pytest.approx(1, abs=0.01))
