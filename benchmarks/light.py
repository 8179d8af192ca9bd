"""What each of the light's passes costs at 720p, and a lit scene against pygfx and Godot."""

import itertools
import json
import math
import os
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from harness import Result, race, start
from host import virtual_screen

SIZE = (1280, 720)
CAMERA = {"position": [0, 5, 10], "target": [0, 0, 0], "fov": 40}
SUN = {"direction": [-0.5, -1, -0.6], "intensity": 0.5}
PLACES = [(x * 2.0, 0.5, z * 2.0) for x, z in itertools.product(range(-2, 3), repeat=2)]
RANGE, STRENGTH = 1.2, 0.15


def lamp_places(count):
    """Evenly over twelve metres square."""
    side = math.isqrt(count)
    return [
        (12 * (x + 0.5) / side - 6, 0.4, 12 * (z + 0.5) / side - 6) for x in range(side) for z in range(side)
    ]


def lamps(count):
    return [
        {"type": "point", "position": at, "intensity": STRENGTH, "range": RANGE} for at in lamp_places(count)
    ]


def drawing(lights=(SUN,), look=None, floor=None, **keys):
    """25 balls on the ground. The middle row has the `look`."""
    plain = {"color": "tomato", "roughness": 0.4}
    balls = [
        {"type": "sphere", "position": at, "material": plain | (look or {} if at[2] == 0 else {})}
        for at in PLACES
    ]
    ground = {"reach": 10, "material": {"color": "silver", "roughness": 1} | (floor or {})}
    run = start(camera=CAMERA, ground=ground, lights=list(lights), colliders=balls, **keys)
    run.picture(SIZE)
    return lambda: run._viewer.draw(run._renderer)


def with_each_pass():
    lamp = {"position": [2, 5, 2], "intensity": 10}
    fire = {
        "type": "particles",
        "count": 2000,
        "light": 1,
        "emitter": {"shape": "sphere", "position": [1, 1.5, 1]},
    }
    return {
        "soft shadows": {"lights": [SUN | {"angle": 2}]},
        "four more cascades": {"lights": [SUN | {"range": 1000}]},
        "a spot's shadow": {"lights": [SUN, {"type": "spot", "target": [0, 0, 0], "shadows": True, **lamp}]},
        "a point's shadow": {"lights": [SUN, {"type": "point", "shadows": True, **lamp}]},
        "an area light": {"lights": [SUN, {"type": "area", "target": [0, 0, 0], **lamp}]},
        "five fading balls": {"look": {"opacity": 0.5}},
        "five glass balls": {"look": {"transmission": 1, "thickness": 1, "roughness": 0}},
        "traced reflections": {"reflections": True},
        "those and a mirror floor": {"reflections": True, "floor": {"roughness": 0.1}},
        "shafts": {"fog": 0.03, "shafts": 1},
        "particles that give light": {"effects": [fire]},
    }


def pygfx_drawing(count):
    """On lavapipe. It multisamples nothing, so its edges are smoothed by a post step of its own."""
    import pygfx as gfx

    scene, ball = gfx.Scene(), gfx.sphere_geometry(0.5, 48, 24)
    for place in PLACES:
        scene.add(mesh := gfx.Mesh(ball, gfx.MeshStandardMaterial(color="tomato", roughness=0.4)))
        mesh.local.position, mesh.cast_shadow, mesh.receive_shadow = place, True, True
    scene.add(ground := gfx.Mesh(gfx.plane_geometry(140, 140), gfx.MeshStandardMaterial(color="silver")))
    ground.local.euler_x, ground.receive_shadow = -math.pi / 2, True
    scene.add(sun := gfx.DirectionalLight(intensity=math.pi * SUN["intensity"], cast_shadow=True))
    sun.local.position = [-10 * part for part in SUN["direction"]]
    sun.shadow.camera.width = sun.shadow.camera.height = 20
    for place in lamp_places(count):
        scene.add(lamp := gfx.PointLight(intensity=math.pi * STRENGTH, distance=RANGE, decay=2))
        lamp.local.position = place
    camera = gfx.PerspectiveCamera(55, SIZE[0] / SIZE[1])  # Its field of view is the mean of the two.
    camera.local.position = CAMERA["position"]
    camera.look_at(CAMERA["target"])
    renderer = gfx.WgpuRenderer(gfx.Texture(dim=2, size=(*SIZE, 1), format="rgba8unorm"), pixel_ratio=1)
    return lambda: (renderer.render(scene, camera), renderer.snapshot())


def godot_ms(count):
    with tempfile.TemporaryDirectory() as folder, virtual_screen() as display:
        shutil.copytree(Path(__file__).with_name("godot"), folder, dirs_exist_ok=True)
        settings = {
            "size": SIZE,
            "balls": PLACES,
            "lamps": lamp_places(count),
            "range": RANGE,
            "sun": SUN,
            **CAMERA,
        }
        Path(folder, "settings.json").write_text(json.dumps(settings))
        call = [
            "godot3",
            "--path",
            folder,
            "--audio-driver",
            "Dummy",
            "--disable-render-loop",
            "-s",
            "light.gd",
        ]
        environment = os.environ | display | {"XDG_DATA_HOME": folder, "LANG": "en_US.UTF-8"}
        subprocess.run(call, env=environment, stdout=subprocess.DEVNULL, timeout=300, check=False)
        return statistics.median(json.loads(Path(folder, "times.json").read_text())[3:])


def run():
    sides = {"plain": drawing(), **{count: drawing([SUN, *lamps(count)]) for count in (4, 64)}}
    sides |= {name: drawing(**keys) for name, keys in with_each_pass().items()}
    ms = race(7, **{str(name): work for name, work in sides.items()})
    yield Result("25 balls under 64 small lamps, draw", "itself under 4", ms["64"], ms["4"], 0.5)
    for name in with_each_pass():
        yield Result(f"25 balls with {name}, draw", "itself without", ms[name], ms["plain"], None)
    for count in (4, 64):
        work = f"25 balls, a sun's shadow and {count} lamps, draw"
        both = race(7, ours=sides[count], theirs=pygfx_drawing(count))
        yield Result(
            work,
            "pygfx on lavapipe",
            both["ours"],
            both["theirs"],
            None,
            "it has no multisampling, and reads its frame back",
        )
        if shutil.which("godot3") and shutil.which("Xvfb"):
            yield Result(
                work, "Godot 3", both["ours"], godot_ms(count), None, "timed after ours, not in turns"
            )
