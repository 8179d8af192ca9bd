"""Whole frames of particles, against Godot and `arcade.gl`: a step, then soft additive sprites at 720p.

Every side starts from the same particles, and must end with the same picture.
To see the pictures: python benchmarks/sprites.py FOLDER
"""

import json
import math
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from harness import Result, race
from host import virtual_screen
from kinescene.gpu.context import current_device, import_arcade
from kinescene.render.renderer import Renderer
from particles import ADVANCE, DT, Feedback, scene, state_of

COUNT, SIZE = 2**18, (1280, 720)
WIDTHS = (3, 8)  # Pixels, at the camera's target. Kinescene splats the first, and draws the second as points.
GODOT, BY_HAND = "Godot 3 GPU particles", "transform feedback by hand"
MOST_DIFFERENCE = 0.02  # Between two pictures, as a share of the sum of our pixels.
PATIENCE = 60  # Seconds, for each answer from Godot.
PROGRAM_POINT_SIZE = 0x8642  # arcade takes this GL flag, but has no name for it.

POINTS = {
    "vertex_shader": """#version 330
        uniform mat4 view_projection;
        uniform float pixels_at_a_metre;
        in vec3 position;
        void main() {
            gl_Position = view_projection * vec4(position, 1.0);
            gl_PointSize = pixels_at_a_metre / gl_Position.w;
        }""",
    "fragment_shader": """#version 330
        uniform float light;
        out vec4 color;
        void main() {
            vec2 offset = 2.0 * gl_PointCoord - 1.0;
            float inside = max(1.0 - dot(offset, offset), 0.0);
            color = vec4(light * inside * inside);
        }""",
}
ENCODE = {
    "vertex_shader": """#version 330
        in vec2 in_vert;
        void main() { gl_Position = vec4(in_vert, 0.0, 1.0); }""",
    "fragment_shader": """#version 330
        uniform sampler2D sums;
        out vec4 color;
        void main() {
            vec3 sum = texelFetch(sums, ivec2(gl_FragCoord.xy), 0).rgb;
            vec3 curved = 1.055 * pow(sum, vec3(1.0 / 2.4)) - 0.055;
            color = vec4(mix(12.92 * sum, curved, step(0.0031308, sum)), 1.0);
        }""",
}


class Ours:
    def __init__(self, width):
        self.camera = scene(1)._viewer.camera(SIZE)
        self.light = 1 / width**2  # Faint enough that no pixel clips, which would hide a difference.
        self.pixels_at_a_metre = width * self.camera.distance
        self.run = scene(
            COUNT, size=width / self.camera.pixels_per_metre, color="white", brightness=self.light
        )
        self.renderer = Renderer(current_device(), SIZE)

    def frame(self):
        self.run.step()
        self.run._viewer.draw(self.renderer)

    def picture(self):
        return self.renderer.pixels()[..., :3]


class ByHand:
    """GL points, summed in half floats and then encoded as sRGB."""

    def __init__(self, ours):
        self.particles = Feedback(*state_of(ours.run))
        self.context = context = self.particles.context
        self.points, self.encode = context.program(**POINTS), context.program(**ENCODE)
        self.points["view_projection"] = np.reshape(ours.camera._matrix, (4, 4)).T.ravel().tolist()
        self.points["pixels_at_a_metre"] = ours.pixels_at_a_metre
        self.points["light"] = ours.light
        self.sums, self.output = (
            context.framebuffer(color_attachments=[context.texture(SIZE, dtype=dtype)])
            for dtype in ("f2", "f1")
        )
        self.screen = import_arcade().gl.geometry.quad_2d_fs()

    def frame(self):
        context = self.context
        self.particles.step()
        with self.sums.activate(), context.enabled_only(context.BLEND, PROGRAM_POINT_SIZE):
            self.sums.clear()
            context.blend_func = context.BLEND_ADDITIVE
            self.particles.geometries[0].render(self.points)
        with self.output.activate(), context.enabled_only():
            self.sums.color_attachments[0].use(0)
            self.screen.render(self.encode)

    def picture(self):
        return np.frombuffer(self.output.read(), np.uint8).reshape(*SIZE[::-1], 3)[::-1]


class Godot:
    """The project in godot/, which draws a frame when asked and answers once its GPU has finished."""

    def __init__(self, connection, folder):
        self.connection, self.folder = connection, folder

    def ask(self, request):
        self.connection.sendall(request)
        assert self.connection.recv(1), "Godot has stopped"

    def frame(self):
        self.ask(b"f")

    def picture(self):
        self.ask(b"p")
        with Image.open(self.folder / "picture.png") as image:
            return np.asarray(image.convert("RGB"))


@contextmanager
def godot(ours):
    with (
        tempfile.TemporaryDirectory() as temporary,
        virtual_screen() as display,
        socket.create_server(("127.0.0.1", 0)) as server,
    ):
        folder, camera = Path(temporary), ours.camera
        shutil.copytree(Path(__file__).with_name("godot"), folder, dirs_exist_ok=True)
        np.hstack(state_of(ours.run)).tofile(folder / "state.bin")
        settings = {
            "port": server.getsockname()[1],
            "count": COUNT,
            "size": SIZE,
            "dt": DT,
            "advance": ADVANCE,
            "position": camera.position.tolist(),
            "target": camera.target.tolist(),
            "fov": math.degrees(2 * math.atan(camera.height / camera.distance / 2)),
            "pixels_at_a_metre": ours.pixels_at_a_metre,
            "light": ours.light,
        }
        (folder / "settings.json").write_text(json.dumps(settings))
        call = ["godot3", "--path", folder, "--audio-driver", "Dummy", "--disable-render-loop"]
        environment = os.environ | display | {"XDG_DATA_HOME": temporary, "LANG": "en_US.UTF-8"}
        with subprocess.Popen(
            [*call, "-s", "sprites.gd"], env=environment, stdout=subprocess.DEVNULL
        ) as game:
            try:
                server.settimeout(PATIENCE)
                with server.accept()[0] as connection:
                    connection.settimeout(PATIENCE)
                    yield Godot(connection, folder)
            finally:
                game.kill()


def race_frames(width):
    """Each side's median milliseconds, and its last picture."""
    with ExitStack() as stack:
        ours = Ours(width)
        sides = {"ours": ours}
        if shutil.which("godot3") and shutil.which("Xvfb"):
            sides[GODOT] = stack.enter_context(godot(ours))
        sides[BY_HAND] = ByHand(ours)
        ms = race(**{name: side.frame for name, side in sides.items()})
        return ms, {name: side.picture() for name, side in sides.items()}


def run():
    for width in WIDTHS:
        ms, pictures = race_frames(width)
        ours = pictures.pop("ours").astype(float)
        for peer, picture in pictures.items():
            difference = np.abs(picture - ours).sum() / ours.sum()
            assert difference < MOST_DIFFERENCE, f"{peer} draws something else: off by {difference:.1%}"
            work = f"262k particles {width} pixels wide, whole 720p frame"
            yield Result(work, peer, ms["ours"], ms[peer], 1, f"the pictures differ by {difference:.1%}")


if __name__ == "__main__":
    (out := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    for width in WIDTHS:
        for name, picture in race_frames(width)[1].items():
            Image.fromarray(picture).save(out / f"{width} pixels, {name}.png")
