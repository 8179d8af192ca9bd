"""The inspector: its tree, what it saves, and the real window."""

import codecs
import random
import shutil
import time

import numpy as np
import pytest

import likeness
from desktop import wait_for, window
from kinescene.errors import KinesceneError, suggest
from kinescene.params.params import path_of
from kinescene.render.camera import Orbit
from kinescene.runtime.scene_loader import SceneLoader, find_scene
from kinescene.scene.document import Document
from kinescene.scene.edits import Edit
from kinescene.scene.saving import edited_files
from kinescene.window.draft import Draft
from kinescene.window.editing import keep_view, make_edit, save_edits, toggle_mute
from kinescene.window.inspector.fields import Field, tree_of
from kinescene.window.keys import SHORTCUTS
from kinescene.window.manager import SceneManager
from kinescene.window.reloading import Reloader
from support import ROOT

TEXT = """# Top.
forces:
  - type: drag  # Air.
    rate: 1

  # Wind next.
  - {type: vortex, strength: 2}
colliders: [{type: plane}, {type: box}]
effects:
- type: particles
  color:
    by: age  # Seconds.
    values:
      - red  # Hot.
      - blue
  size: 0.1
post:
  - type: bloom
"""


def edit(verb, key, value=None):
    return Edit(verb, path_of(key), value)


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        (edit("add", "forces", {"type": "gravity"}), "strength: 2}\n", "strength: 2}\n  - {type: gravity}\n"),
        (edit("add", "effects", {"type": "boids"}), "size: 0.1\n", "size: 0.1\n- {type: boids}\n"),
        (edit("add", "colliders", {"type": "sphere"}), "{type: box}]", "{type: box}, {type: sphere}]"),
        (
            edit("add", "effects.0.forces", {"type": "drag"}),
            "size: 0.1\n",
            "size: 0.1\n  forces: [{type: drag}]\n",
        ),
        (edit("remove", "forces.0"), "  - type: drag  # Air.\n    rate: 1\n", ""),
        (edit("remove", "colliders.0"), "{type: plane}, ", ""),
        (edit("remove", "colliders.1"), ", {type: box}", ""),
        (edit("remove", "post.0"), "  - type: bloom", "  []"),
        (edit("remove", "forces.0.rate"), "    rate: 1\n", ""),
        (edit("remove", "forces.1.strength"), ", strength: 2", ""),
        (
            edit("set", "effects.0.color", {"by": "age", "values": ["red", "#00ff00"]}),
            "- blue",
            '- "#00ff00"',
        ),
        (edit("set", "effects.0.size", 1e-5), "0.1", "1.0e-05"),
        (edit("set", "effects.0.size", "0.1 * (1 + t)"), "0.1", '"0.1 * (1 + t)"'),
    ],
)
def test_saving_changes_only_what_was_edited(write, change, old, new):
    path = write(TEXT)
    assert edited_files(path, [change])[path].decode() == TEXT.replace(old, new)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
        (codecs.BOM_UTF8, "utf-8"),
        (b"", "cp1252"),
    ],
)
def test_saving_keeps_the_byte_order_and_each_line_end(tmp_path, mark, encoding):
    text = "# Caf\u00e9\r\nfog: 1\rforces:\n  - type: drag\r\nseed: 3"
    (path := tmp_path / "scene.yaml").write_bytes(mark + text.encode(encoding))
    changes = [edit("set", "fog", 2), edit("add", "forces", {"type": "gravity"})]
    expected = text.replace("fog: 1", "fog: 2").replace("drag\r\n", "drag\r\n  - {type: gravity}\r\n")
    assert edited_files(path, changes) == {path: mark + expected.encode(encoding)}


def test_an_edit_through_an_alias_is_written_out_in_its_place(write):
    text = "x-rock: &rock {color: grey}  # Both.\ncolliders:\n" + "  - type: box\n    material: *rock\n" * 2
    saved = edited_files(path := write(text), [edit("set", "colliders.1.material.color", "red")])
    assert saved[path].decode() == text.removesuffix("*rock\n") + "{color: red}\n"


def showing(path):
    said, loader = [], SceneLoader("cpu")
    manager = SceneManager(loader, loader.read_all([path]), said.append)
    manager.show(0)
    return manager, manager.showing, said


def test_unsaved_edits_outlast_a_reload_unless_their_entry_has_changed(write):
    manager, opened, said = showing(path := write(TEXT))
    make_edit(manager, opened, edit("set", "forces.0.rate", 3))
    make_edit(manager, opened, edit("set", "forces.1.strength", 7))
    toggle_mute(manager, opened, ("colliders", 0))
    path.write_text(TEXT.replace("vortex, strength: 2", "vortex, strength: 5") + "fog: 0.5\n")
    Reloader(manager).reload(opened, {path})
    assert [opened.controls.editor.get(key) for key in ("drag.rate", "vortex.strength", "fog")] == [3, 5, 0.5]
    assert len(opened.scene.colliders) == 1 and said[0].endswith("unsaved edits: set forces.1.strength: 7")
    before = path.read_text("utf-8")
    save_edits(opened)
    assert path.read_text("utf-8") == before.replace("rate: 1", "rate: 3")


@pytest.mark.parametrize(
    "scene",
    [{}, {"space": "2d"}, {"camera": {"height": 4, "roll": 20}}, {"camera": {"position": "vec3(t, 1, 5)"}}],
)
def test_a_kept_view_is_the_camera_of_the_saved_scene(write, scene):
    manager, opened, _ = showing(path := write(name="View", **scene))
    opened.viewer.orbit = Orbit(0.7, -0.2, 1.5, np.array([1.0, 2.0, 0.0]))
    seen = opened.viewer.camera((16, 9)).matrix
    keep_view(manager, opened)
    save_edits(opened)
    for viewer in (opened.viewer, showing(path)[1].viewer):
        assert viewer.camera((16, 9)).matrix == pytest.approx(seen, abs=2e-3)


def tree_for(source):
    draft = Draft(SceneLoader().read(source))
    return draft, tree_of(draft.written, draft.document.data, draft.start.data)


def fields_in(tree):
    return [child for group in tree.groups() for child in group.children if isinstance(child, Field)]


def test_only_the_keys_that_apply_are_shown():
    emitter = {"shape": "box", "angle": 5}
    tree = tree_for({"effects": [{"type": "particles", "emitter": emitter}]})[1]
    keys = {field.label for field in fields_in(tree.matching(["emitter"]))}
    assert {"size", "angle", "rate"} <= keys and keys.isdisjoint({"radius", "to", "text", "trigger", "count"})


def test_a_mute_stays_with_its_entry_when_an_earlier_one_is_deleted():
    draft = tree_for({"forces": [{"type": "gravity"}, {"type": "drag"}, {"type": "vortex"}]})[0]
    draft = draft.toggling(("forces", 1)).with_edit(edit("remove", "forces.0"))
    assert [force.type for force in draft.to_play().forces] == ["vortex"] and len(draft.written.forces) == 2


def test_every_control_of_the_gallery_can_be_laid_out_and_changes_nothing_untouched():
    from slimgui import imgui

    from kinescene.window.inspector.rows import Rows

    imgui.set_nanobind_leak_warnings(False)
    imgui.set_current_context(context := imgui.create_context())
    io, forms = imgui.get_io(), set()
    io.ini_filename, io.display_size, io.backend_flags = (
        None,
        (400, 400),
        imgui.BackendFlags.RENDERER_HAS_TEXTURES,
    )
    for name in likeness.GALLERY:
        (draft, tree), rows = tree_for(find_scene(name)), Rows(lambda kind: (), str)
        imgui.new_frame()
        imgui.begin(name)
        rows.draw(tree, draft, opens_all=True)
        imgui.end()
        imgui.render()
        forms |= {field.form for field in fields_in(tree)}
        assert not rows.wishes and (ROOT / f"scenes/thumbnails/{name}.jpg").exists()
    imgui.destroy_context(context)
    assert forms == {
        "choice",
        "text",
        "keyframes",
        "gradient",
        "color",
        "vector",
        "toggle",
        "whole",
        "number",
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", likeness.GALLERY)
def test_random_edits_of_the_gallery_are_saved_exactly_or_refused(tmp_path, name):
    for folder in ("scenes", "content"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    path, chance = tmp_path / f"scenes/{name}.yaml", random.Random(name)
    tree, refused = tree_for(path)[1], 0
    edits = [Edit("set", field.path, chance.choice([7, "a b", [1, 2]])) for field in fields_in(tree)]
    edits += [Edit("remove", row.path) for row in [*fields_in(tree), *tree.groups()] if row.is_written]
    edits += [Edit("add", group.path, {"scene": "puff"}) for group in tree.groups() if group.is_list]
    for change in chance.sample(edits, 8):
        change.apply(expected := Document.read(path))
        try:
            files = edited_files(path, [change])
        except KinesceneError as error:
            refused += 1
            assert "&" in path.read_text("utf-8") or "include" in path.read_text("utf-8"), error
            continue
        assert (
            Document.read(path, lambda file, new=files: new.get(file, file.read_bytes())).data
            == expected.data
        )
    assert refused < 6


def test_help_leaves_out_a_key_that_a_scene_has_taken():
    assert SHORTCUTS[0].label_without({"n", "1"}) == "Right"


def test_only_close_words_are_suggested():
    assert "did you" not in suggest("image", ["magenta", "red"]) and "'size'" in suggest("sise", ["size"])
    assert "did you mean 'position'" in suggest("pos", ["position", "rate"])
    assert "did you mean 'red'" in suggest("rde", ["red", "tan"])


SCENE = """# Keep me.
space: 2d
camera: {height: 6}
effects:
  - type: particles  # And me.
    count: 1
    size: 1
    softness: 0
    color: [red, red]
    lifetime: 0.2
    emitter: {position: [-2, 0], rate: 60}
"""


def click(shown, x, y):
    shown.xdotool("mousemove", x, y, "sleep", 0.3, "mousedown", 1, "sleep", 0.2, "mouseup", 1, "sleep", 0.4)


def drag(shown, start, end):
    shown.xdotool("mousemove", *start, "sleep", 0.3, "mousedown", 1, "sleep", 0.3)
    shown.xdotool(
        "mousemove", start[0] + 9, start[1], "sleep", 0.3, "mousemove", *end, "sleep", 0.3, "mouseup", 1
    )
    time.sleep(0.3)


@pytest.mark.slow
def test_a_force_a_gradient_and_a_drag_are_saved_and_what_was_undone_is_not(write, tmp_path):
    scene = write(SCENE)
    with window(tmp_path, scene) as shown:
        shown.wait_for_color((255, 0, 0), at=(230, 300))
        shown.press("F3")
        wait_for(lambda: shown.count((255, 191, 89)) > 20, "the emitter's mark")
        click(shown, 783, 105)  # The + of the forces,
        wait_for(lambda: shown.screen()[285:298, 690:730].max() > 200, "the menu")
        click(shown, 720, 190)  # and drag in its menu.
        wait_for(lambda: shown.screen()[128, 480:520].max() > 220, "the force's row")
        click(shown, 510, 81)  # Open the particles,
        shown.wait_for_color((255, 0, 0), at=(600, 125))
        click(shown, 660, 169)  # and type a colour for the gradient's first stop.
        shown.press("ctrl+a")
        wait_for(lambda: shown.screen()[163:176, 546:606, 2].min() > 100, "the selection")
        shown.xdotool("type", "#0000ffff")
        shown.xdotool("sleep", 0.3, "key", "Return")
        shown.wait_for_color((0, 0, 255), at=(230, 300))
        drag(shown, (200, 300), (300, 200))
        wait_for(lambda: shown.screen()[200, 270, 2] > 200, "a blue disc in its new place")
        drag(shown, (300, 200), (100, 500))
        wait_for(lambda: shown.screen()[500, 70, 2] > 200, "the second drag")
        shown.press("ctrl+z")
        wait_for(lambda: shown.screen()[200, 270, 2] > 200, "the undoing")
        shown.press("Escape")
        shown.wait_for_log("quit again to discard")
        shown.press("ctrl+s")
        shown.wait_for_log("saved scene")
    expected = SCENE.replace("[red,", '["#0000ff",').replace("[-2, 0]", "[-1, 1]")
    assert scene.read_text("utf-8") == expected.replace("6}\n", "6}\nforces: [{type: drag}]\n")


@pytest.mark.slow
def test_the_picker_finds_a_scene(write, tmp_path):
    scenes = [write(name=name, background=name) for name in ("red", "lime", "blue")]
    with window(tmp_path, *scenes) as shown:
        shown.wait_for_color((255, 0, 0))
        shown.press("F4")
        wait_for(lambda: 5000 < shown.count((255, 0, 0)) < 50_000, "the first scene's thumbnail")
        shown.xdotool("sleep", 0.3, "type", "blu")
        shown.xdotool("sleep", 0.3, "key", "Return")
        shown.wait_for_color((0, 0, 255))
        shown.press("F4")
        wait_for(lambda: shown.count((0, 0, 255)) < 50_000, "the picker")
        shown.xdotool("sleep", 0.3, "key", "Left", "sleep", 0.3, "key", "Return")
        shown.wait_for_color((0, 255, 0))
        shown.quit()


def test_a_text_box_keeps_what_yaml_would_take_for_a_comment():
    rows = pytest.importorskip("kinescene.window.inspector.rows")
    typed = ["grün #1", '"a #1"', "7 #1", "[1, 2]", "#ff0000"]
    assert list(map(rows._as_yaml, typed)) == ["grün #1", "a #1", "7 #1", [1, 2], "#ff0000"]
