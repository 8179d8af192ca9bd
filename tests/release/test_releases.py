"""Whatever was written against a release keeps working. Nothing in a release's folder may be edited."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import kinescene
import likeness
import public_surface
import releases
from kinescene.bundled_files import SHADERS
from kinescene.gpu.context import current_device
from support import particle, python

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/results"))
_OPTIONAL_KINDS = ("VAR_POSITIONAL", "VAR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def promised(release, what):
    return json.loads((release / f"results/{what}.json").read_text("utf-8"))


def takes_the_same_calls(old, new):
    """Old arguments keep their place, kind and default, and new ones may be left out."""
    names = [name for name, *_ in old]
    in_order = [argument for argument in old if argument[1].startswith("POSITIONAL")]
    added = [argument for argument in new if argument[0] not in names]
    return (
        new[: len(in_order)] == in_order
        and all(argument in new for argument in old)
        and all(default is not None or kind in _OPTIONAL_KINDS for _, kind, default in added)
    )


def test_python_names_take_the_same_arguments(release):
    old, new = promised(release, "python"), public_surface.python_names()
    assert old.keys() - new.keys() == set()
    assert [name for name in old if old[name] and not takes_the_same_calls(old[name], new[name] or [])] == []


def test_commands_take_the_same_flags(release):
    old, new = promised(release, "flags"), public_surface.flags()
    assert {flag: new.get(flag) for flag in old} == old
    commands = {flag.split()[0] for flag in old}
    assert [flag for flag in new.keys() - old if new[flag][1] and flag.split()[0] in commands] == []


def test_scene_keys_keep_their_defaults_and_choices(release):
    old, new, freedom = promised(release, "keys"), public_surface.scene_keys(), ["", "in time", "by point"]
    assert old.keys() - new.keys() == set()
    for key, (default, varies, choices) in old.items():
        assert new[key][0] == default, key
        assert freedom.index(new[key][1]) >= freedom.index(varies), key
        assert set(new[key][2]) >= set(choices), key


def test_the_includes_are_there(release):
    """Each release's contract also calls what they define."""
    named = [*promised(release, "includes"), *public_surface.includes()]
    assert [name for name in named if not (SHADERS / name).is_file()] == []


@pytest.mark.slow
def test_its_gallery_opens_whole_and_keeps_its_names(release, tmp_path):
    folder = releases.gallery_of(release, tmp_path)
    for name, shapes in promised(release, "gallery").items():
        assert name in likeness.GALLERY
        assert releases.channel_shapes(kinescene.load(folder / f"{name}.yaml")).items() >= shapes.items()


@pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param(each, name, id=f"{each.name}-{name}")
        for each in RELEASES
        for name in releases.scenes_of(each)
    ],
)
def test_its_plugins_scaffolds_and_recordings_give_the_same_numbers(release, name, gl_backend):
    scene, stem = releases.played(release, name, gl_backend), release / "results" / Path(name).name
    for channel, expected in np.load(stem.with_suffix(".npz")).items():
        assert scene.read(channel) == pytest.approx(expected, abs=0.02, rel=1e-3), channel
    if stem.with_suffix(".png").exists():
        stored = Image.open(stem.with_suffix(".png"))
        likeness.assert_alike(likeness.small_picture(scene), stored, f"{release.name}-{stem.name}")


@pytest.mark.parametrize("name", ["scaffold/embers", "scaffold/sparks", "replay"])
def test_they_give_them_on_the_cpu_too(release, name):
    scene = releases.played(release, name, "cpu")
    for channel, expected in np.load(release / f"results/{Path(name).name}.npz").items():
        assert scene.read(channel) == pytest.approx(expected, abs=0.02, rel=1e-3), channel


def test_a_performance_of_each_kind_of_action_is_stored():
    lines = (RELEASES[0].with_name("c13b09a") / "take.jsonl").read_text("utf-8").splitlines()
    kinds = {action[0] for line in lines[1:] for action in json.loads(line)[1]}
    assert kinds == {
        *("fire", "set", "set_all", "edit", "restart", "rewind", "skip", "view", "tell", "call"),
        *("hold_hit_boxes", "fill_hit_boxes", "move_hit_boxes"),
    }


def test_its_playlist_opens(release, cli):
    assert cli("check", release / "playlist.yaml")[0] == 0


def test_exports_keep_their_names_and_layout(release, cli, tmp_path):
    for out in ("state.npz", "clouds"):
        cli("simulate", release / "exported.yaml", "--steps", 2, "--every", 2, "--out", out)
    old, new = np.load(release / "exports/state.npz"), np.load(tmp_path / "state.npz")
    for channel in old:
        assert new[channel] == pytest.approx(old[channel], abs=1e-5)
    for path in (release / "exports").glob("*.ply"):
        files = [file.read_bytes().split(b"end_header\n") for file in (path, tmp_path / "clouds" / path.name)]
        assert files[1][0] == files[0][0]
        assert np.frombuffer(files[1][1], "<f4") == pytest.approx(np.frombuffer(files[0][1], "<f4"), abs=1e-5)


def test_its_exported_cloud_opens_as_an_emitter(release, play):
    emitter = {"shape": "mesh", "file": str(release / "exports/sparks_000001.ply")}
    born = play(effects=[{"type": "particles", "emitter": emitter}]).read("particles.position")
    exported = np.load(release / "exports/state.npz")["sparks.position"]
    assert np.unique(born, axis=0) == pytest.approx(np.unique(exported, axis=0))


def test_its_examples_run(release, play, backend):
    magnet = {"type": "magnet", "field": [0, np.pi, 0]}
    plugins = [release / "examples/plugin_package"]
    run = play(backend, plugins=plugins, rate=600, forces=[magnet], effects=[particle(velocity=(1, 0, 0))])
    run.step(600)
    assert run.read("p.position")[0] == pytest.approx([0, 0, 2 / np.pi], abs=0.01)


def test_its_arcade_example_draws(release):
    context = current_device().window.ctx
    game = runpy.run_path(str(release / "examples/inside_arcade.py"))["Game"]()
    game.fountain.step(30)
    game.on_update(1 / 60)
    game.on_draw()
    assert np.frombuffer(context.screen.read(), np.uint8)[1::3].max() > 200


@pytest.mark.parametrize(
    "scene", sorted(Path(__file__).parent.glob("*/examples/[rs]*/*.yaml")), ids=lambda path: path.stem
)
def test_its_grid_examples_run(scene):
    run = kinescene.load(scene, plugins=scene.parent)
    run.step(2)
    assert run.picture((64, 36))[..., :3].std() > 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "game", sorted(Path(__file__).parent.glob("*/examples/cavern/cavern.py")), ids=lambda path: path.parts[-4]
)
def test_its_game_plays(game):
    code = """
import runpy, arcade, numpy
game = runpy.run_path(sys.argv[1])
window, view = game["open_window"](), game["Cavern"]()
window.show_view(view)
for _ in range(5):
    view.on_update(1 / 60)
    view.on_draw()
print(numpy.asarray(arcade.get_image())[..., :3].std())
"""
    assert float(python(code, game).stdout) > 10


def test_a_plugin_keeps_a_name_that_was_built_in_later(play, tmp_path):
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins/mine.py").write_text(
        "from kinescene import Effect\n"
        "class Text(Effect):\n"
        "    def setup(self, stage): stage.points(7)\n"
        "class Cloth(Text): pass\n"
    )
    effects = [{"type": "text"}, {"type": "cloth", "resolution": 2}]
    with pytest.warns(UserWarning, match="'cloth' is already taken"):
        run = play("cpu", plugins=[tmp_path / "plugins"], effects=effects)
    assert (len(run.read("text.position")), len(run.read("cloth.position"))) == (7, 4)
