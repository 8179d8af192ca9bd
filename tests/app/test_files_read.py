"""One record of a scene's files serves reloading, resuming and a cluster."""

import io
import zipfile

import pytest
from PIL import Image

from kinescene import Playback
from kinescene.output.farm.order import Order
from kinescene.output.film import Format
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.window.manager import SceneManager
from kinescene.window.reloading import Reloader
from support import rgb

FILES = {
    "s.yaml": "include: parts/_a.yaml\nbackdrop: {shader: sky.glsl}\neffects: [{type: still}]\n",
    "parts/_a.yaml": "ground: {material: {texture: logo.svg}}\n",
    "logo.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"><image href="art/dot.png"/></svg>',
    "sky.glsl": '#include "lib/tint.glsl"\nvec4 shade(vec2 uv) { return tint(); }\n',
    "lib/tint.glsl": '#include "deep/red.glsl"\nvec4 tint() { return RED; }\n',
    "lib/deep/red.glsl": "const vec4 RED = vec4(1, 0, 0, 1);\n",
    "common/move.glsl": "void update(inout Point p) {}\n",
    "plugins/still.py": """
from kinescene import Effect
class Still(Effect):
    def setup(self, stage):
        self.points, self.move = stage.points(1, {"position": 3}), stage.kernel("../common/move.glsl")
    def step(self, tick):
        self.move(self.points)
""",
}


@pytest.fixture
def loader(tmp_path):
    for name, text in (FILES | {"art/dot.png": ""}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    Image.new("RGB", (1, 1)).save(tmp_path / "art/dot.png")
    return SceneLoader(plugins=[tmp_path / "plugins"])


def order_of(loader, folder):
    return Order.of(loader, [loader.read(folder / "s.yaml")], Format((16, 16), 30))


def test_a_cluster_is_sent_every_file_and_no_other(loader, tmp_path):
    (tmp_path / "unused.glsl").touch()
    sent = zipfile.ZipFile(io.BytesIO(order_of(loader, tmp_path).parcel())).namelist()
    assert {name.partition(f"{tmp_path.name}/")[2] for name in sent} == {*FILES, "art/dot.png"}


@pytest.mark.parametrize("name", ["lib/deep/red.glsl", "common/move.glsl"])
@pytest.mark.slow
def test_a_render_starts_afresh_after_a_change_to(loader, tmp_path, name):
    before = order_of(loader, tmp_path).name
    assert order_of(loader, tmp_path).name == before
    (tmp_path / name).write_text(FILES[name] + "\n")
    assert order_of(loader, tmp_path).name != before


def test_a_window_reloads_what_a_backdrop_includes(loader, tmp_path, monkeypatch):
    monkeypatch.setattr("kinescene.window.reloading.POLL_SECONDS", 0)
    (manager := SceneManager(loader, [loader.read(tmp_path / "s.yaml")], lambda text: None)).show(0)
    reloader, scene = Reloader(manager), Playback(manager.showing.viewer.simulation)
    assert rgb(scene.picture((8, 8)), 0, 0) == [255, 0, 0]
    reloader.poll()
    (tmp_path / "lib/deep/red.glsl").write_text("const vec4 RED = vec4(0.0, 0, 1, 1);\n")
    reloader.poll()
    reloader.poll()
    assert rgb(scene.picture((8, 8)), 0, 0) == [0, 0, 255]
