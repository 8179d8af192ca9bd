"""Programs are kept on disk between starts."""

import json

import pytest

from kinescene.gpu.context import current_device
from support import needs_linux, python

START = """
import hashlib, json, kinescene
from kinescene.gpu.context import current_device
current_device()
from pyglet import gl
links, link = [], gl.glLinkProgram
gl.glLinkProgram = lambda name: (links.append(name), link(name))
scene = kinescene.load({"effects": [{"type": "particles", "count": 99, "size": 0.3, "emitter": {"spread": 9}}]})
scene.step(5)
picture = scene.picture((32, 32))
print(json.dumps([len(links), hashlib.sha256(picture).hexdigest(), int(picture[..., :3].max())]))
"""


def start(folder):
    """The programs that it linked, and its picture."""
    links, picture, brightest = json.loads(python(START, KINESCENE_CACHE=str(folder)).stdout)
    assert brightest > 100
    return links, picture


@needs_linux
@pytest.mark.slow
def test_a_second_start_links_nothing_and_a_damaged_file_is_only_linked_again(tmp_path):
    links, picture = start(tmp_path)
    assert links >= 3 and start(tmp_path) == (0, picture)
    damages = (
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:99] + data[100:] + b"x",
    )
    files = list((tmp_path / "programs").iterdir())
    for k, path in enumerate(files):
        path.write_bytes(damages[k % 3](path.read_bytes()))
    assert start(tmp_path) == (links, picture)
    assert start(tmp_path) == (0, picture)


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "file").write_text("not a folder")
    assert start(tmp_path / "file") == start("")


def test_a_folder_that_cannot_be_written_is_named_as_a_problem(tmp_path, monkeypatch):
    current_device()
    from kinescene.gpu.passes.binaries import Binaries

    (tmp_path / "file").write_text("not a folder")
    for folder, is_sound in ((tmp_path / "new", True), ("", True), (tmp_path / "file", False)):
        monkeypatch.setenv("KINESCENE_CACHE", str(folder))
        with current_device().in_use():
            problem = Binaries((3, 3)).problem()
        assert problem is None if is_sound else "KINESCENE_CACHE" in problem
