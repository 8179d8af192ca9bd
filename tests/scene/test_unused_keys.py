"""A key that the others leave with no effect earns a warning, and the scene still plays."""

import json

import pytest

from bodies_support import box, scene


def cloth(**keys):
    return {"effects": [{"type": "cloth", "resolution": 4, **keys}]}


def joint(body=None, **keys):
    return scene([box(1, **body or {})], [{"body": 0, **keys}], space="2d")


@pytest.mark.parametrize(
    ("keys", "key", "why"),
    [
        (joint(type="hinge", stiffness=50), "joints[0].stiffness", "spring: {stiffness"),
        (joint(type="rod", anchor=[1, 1], damping=5), "joints[0].damping", "use a spring"),
        (joint(type="weld", length=1), "joints[0].length", "only a rod or a spring"),
        (joint(type="rod", anchor=[1, 1], limits=[0, 2], length=5), "joints[0].length", "`limits`"),
        (joint(type="hinge", axis=[1, 0, 0]), "joints[0].axis", "turns about z"),
        (joint({"fixed": True}, type="hinge", motor={"speed": 9}), "joints[0].motor", "`turn`"),
        (scene([box(1, pins=[0])]), "bodies[0].pins", "`links`"),
        (scene([box(1, fixed=True, mass=3)]), "bodies[0].mass", "fixed"),
        (scene([box(1, name="a"), box(1, [0, 2, 0], name="a")]), "bodies[1].name", "earlier body"),
        (cloth(pins=["top", {"at": "center", "every": 2}]), "pins[1].every", "along an edge"),
    ],
)
def test_it_is_named_with_its_line(write, cli, play, keys, key, why):
    path = write(**keys)
    code, out, _ = cli("check", path, "--json")
    (warning,) = json.loads(out)["warnings"]
    assert code == 0
    assert f"effects[0].{key}" in warning and why in warning
    line = int(warning.removeprefix(f"{path}:").split(":")[0])
    assert key.rpartition(".")[2] + ":" in path.read_text("utf-8").splitlines()[line - 1]
    with pytest.warns(RuntimeWarning, match="has no effect"):
        play("cpu", **keys).step()


def test_the_gallery_has_none(cli):
    assert json.loads(cli("check", "--json")[1])["warnings"] == []


def test_a_file_of_events_does_not_repeat(play, tmp_path):
    (tmp_path / "cues.json").write_text('{"hit": [1]}')
    with pytest.warns(RuntimeWarning, match=r"events\[0\].every: this has no effect"):
        playing = play("cpu", events=[{"file": "cues.json", "every": 0.5}])
    assert playing._simulation.scene.timeline.events(0, 2) == [(1, "hit")]
