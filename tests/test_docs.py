import re
import runpy

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs" / f"{name}.md" for name in ("effects", "installations"))]
EXAMPLES = [
    block for page in PAGES for block in re.findall(r"```yaml\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
]


def test_the_reference_is_up_to_date():
    written = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    assert (ROOT / "docs/reference.md").read_text("utf-8") == written, "run docs/make_reference.py"


@pytest.mark.parametrize("text", EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_manuals_scenes_are_valid(cli, write, text):
    code, _, err = cli("check", write(text))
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
