import re
import runpy
import shutil

import mido
import pytest

import kinescene
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    block
    for page in PAGES
    if not page.name.startswith("tutorial")
    for block in re.findall(r"```yaml\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
]

KEY = '<key row="0" value="40" interpolation="0"/>'
NAMED_FILES = {
    "_studio.yaml": "ground: {}",
    "mine.yaml": "name: Mine",
    "bowl.obj": "v 0 0 0\nv 1 1 0\nv 0 1 1\nf 1 2 3\n",
    "cues.json": '{"hit": [1.5, 3]}',
    "sync.rocket": f'<tracks><track name="cam:fov">{KEY}</track><track name="wobble">{KEY}</track></tracks>',
}


def test_the_reference_is_up_to_date():
    written = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    assert (ROOT / "docs/reference.md").read_text("utf-8") == written, "run docs/make_reference.py"


@pytest.mark.parametrize("text", EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_manuals_scenes_are_valid(cli, write, tmp_path, text):
    for name, content in NAMED_FILES.items():
        (tmp_path / name).write_text(content)
    shutil.copy(ROOT / "content/intro.ogg", tmp_path / "song.ogg")
    mido.MidiFile(tracks=[mido.MidiTrack([mido.Message("note_on", note=36)])]).save(tmp_path / "drums.mid")
    code, _, err = cli("check", write(text.replace("../content", (ROOT / "content").as_posix())))
    assert code == 0, err


def test_the_manuals_plugins_run(play, tmp_path):
    page = (ROOT / "docs/plugins.md").read_text("utf-8")
    for name, glsl in re.findall(
        r"```python\n[^`]*?class (\w+)\((?:Effect|Post)\)[^`]*```\n\n```glsl\n([^`]*)```", page
    ):
        python = next(
            block for block in re.findall(r"```python\n([^`]*)```", page) if f"class {name}(" in block
        )
        (tmp_path / f"{name.lower()}.py").write_text(python, "utf-8")
        (tmp_path / f"{name.lower()}.glsl").write_text(glsl)
    run = play(plugins=[tmp_path], effects=[{"type": "embers"}], post=[{"type": "mirror"}])
    run.step(60)
    assert run.read("embers.position")[0] == pytest.approx([0, 0.75, 0], abs=1e-4)
    assert run.picture((321, 321))[..., 0].max() > 100


STEPS_OF = runpy.run_path(str(ROOT / "docs/make_pictures.py"))["tutorial_scenes"]


@pytest.mark.parametrize("text", STEPS_OF() + STEPS_OF("tutorial-game.md"), ids=lambda text: str(len(text)))
def test_the_tutorials_file_is_valid_after_each_step(cli, tmp_path, text):
    (tmp_path / "catch.yaml").write_text(text, "utf-8")
    assert cli("check", tmp_path / "catch.yaml")[::2] == (0, "")


def test_the_tutorials_game_plays(tmp_path):
    (tmp_path / "catch.yaml").write_text(STEPS_OF("tutorial-game.md")[-1], "utf-8")
    (game := kinescene.load(tmp_path / "catch.yaml")).step(21 * 60)
    score = game.get("vars.score")
    assert 0 < score < 20 and game.get("vars.message") == f"You caught {score:g}. Press Enter."
    game.press("enter")
    game.step(60)
    assert (game.get("state"), game.get("vars.score")) == ("playing", 0)


def test_the_manuals_script_plays(tmp_path, monkeypatch):
    page, played = (ROOT / "docs/reacting.md").read_text("utf-8"), []
    scene, script = (re.findall(f"```{kind}\n(.*?)```", page, re.DOTALL)[0] for kind in ("yaml", "python"))
    (tmp_path / "game.yaml").write_text(f"{scene}scripts: [{{type: referee}}]")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        kinescene, "play", lambda *given, **keys: played.append(kinescene.load(*given, **keys))
    )
    exec(script, {"__name__": __name__})
    played[0].step(60)
    assert (played[0].get("vars.score"), played[0].get("state")) == (103, "won")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`]*`(?!\])", "", page.read_text("utf-8"), flags=re.DOTALL)
    for file, heading in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if heading else ()
        assert not heading or heading in {
            re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in titles
        }, heading
