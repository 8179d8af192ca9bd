import subprocess
import sys

import numpy as np
import pytest

import kinescene
from support import ROOT, command, particle


@pytest.mark.slow
def test_a_scene_draws_among_sprites():
    code = f"""
import runpy, arcade, numpy
window = arcade.Window(320, 180, antialiasing=False)
game = runpy.run_path({str(ROOT / "examples/inside_arcade.py")!r})["Game"]()
game.fountain.step(30)
game.on_draw()
print(*(arcade.get_pixel(x, y, 3) for x, y in ((5, 175), (5, 5), (190, 45))), numpy.asarray(arcade.get_image())[:, 150:165, 1].max() > 200)
"""
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True).strip()
        == "(10, 12, 30) (30, 50, 40) (240, 80, 60) True"
    )


@pytest.mark.slow
def test_a_plugin_package_installs_by_entry_point(write, tmp_path):
    install = [
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        tmp_path / "site",
        ROOT / "examples/plugin_package",
    ]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    scene = write(
        rate=600, forces=[{"type": "magnet", "field": [0, np.pi, 0]}], effects=[particle(velocity=(1, 0, 0))]
    )
    result = command(
        "simulate", scene, "--steps", 600, "--out", tmp_path / "a.npz", PYTHONPATH=str(tmp_path / "site")
    )
    assert result.returncode == 0, result.stderr
    assert np.load(tmp_path / "a.npz")["p.position"][0] == pytest.approx([0, 0, 2 / np.pi], abs=0.01)


GRID_EXAMPLES = {
    "slime_mould": ("slime.yaml", {"slime.count": 3000}, "slime.scent"),
    "reaction_diffusion": ("coral.yaml", {"reaction.rows": 54}, "reaction.v"),
}


def grid_example(name, backend):
    scene, overrides, channel = GRID_EXAMPLES[name]
    folder = ROOT / "examples" / name
    return kinescene.load(folder / scene, backend=backend, overrides=overrides, plugins=[folder]), channel


@pytest.mark.parametrize("name", GRID_EXAMPLES)
def test_a_grid_example_matches_its_twin_and_seeks_exactly(name, backend):
    (run, channel), (twin, _) = grid_example(name, backend), grid_example(name, "cpu")
    run.step(3)
    twin.step(3)
    assert np.abs(run.read(channel) - twin.read(channel)).sum() < 0.01 * twin.read(channel).sum()
    run.seek(1.1)
    played = run.read(channel)
    run.step(3)
    run.seek(1.1)
    assert 60 in run._simulation.upkeep.checkpoints.saved and np.array_equal(run.read(channel), played)
    assert run.picture((64, 36))[..., :3].std() > 5
