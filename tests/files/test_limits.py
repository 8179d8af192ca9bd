"""Small files that would come to a great deal. Each is judged in a process with little time and memory to spend."""

import json
import subprocess
import sys

import numpy as np
import pytest

from gltf_files import Gltf
from support import particle

# The cap on processor time only ends a runaway; docs/scenes.md has the times.
CAPPED = """
import resource, sys
from kinescene.cli.main import main
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
resource.setrlimit(resource.RLIMIT_DATA, (500 * 2**20,) * 2)
main(sys.argv[1:])
"""


def model(folder, file):
    return {"effects": [{"type": "model", "file": file.save(folder / "m.glb")}]}


def zeros(folder):
    file = Gltf(accessors=[{"componentType": 5126, "type": "VEC3", "count": 15_000_000}])
    file.show({"attributes": {"POSITION": 0}})
    return model(folder, file)


def copies(folder, count=2000):
    (file := Gltf()).show({"attributes": {"POSITION": file.accessor(np.ones((90_000, 3)))}})
    file.json["nodes"] *= count
    return model(folder, file)


def instances(folder):
    file = Gltf()
    many = {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": file.accessor(np.ones((9000, 3)))}}}
    file.show({"attributes": {"POSITION": 0}}, extensions=many)
    return model(folder, file)


def morphs(folder):
    (file := Gltf()).show(
        {"attributes": {"POSITION": file.accessor(np.ones((9000, 3)))}, "targets": [{"POSITION": 0}] * 20_000}
    )
    return model(folder, file)


def keys(folder):
    (file := Gltf()).clip("a", (file.show(file.square()), "scale", np.arange(9000), np.ones((9000, 3))))
    file.json["animations"][0]["channels"] *= 20_000
    return model(folder, file)


def includes(folder):
    rows = [
        "x-0: &a0 [1,1,1,1,1,1,1,1,1]",
        *(f"x-{k}: &a{k} [{','.join([f'*a{k - 1}'] * 9)}]" for k in range(1, 5)),
    ]
    (folder / "_big.yaml").write_text("\n".join([*rows, f"x-9: [{','.join(['*a4'] * 12)}]"]))
    return {"include": ["_big.yaml"] * 60}


def chain(folder):
    return {"anchors": [*({"name": f"a{k}", "follow": f"a{k + 1}"} for k in range(999)), {"name": "a999"}]}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (zeros, "15,000,000 rows with no data, which is over the limit of 65,536"),
        (copies, "180,000,000 vertices, which is over the limit of 16,777,216"),
        (lambda folder: copies(folder, 150), "over the memory budget of 2,048 MB"),
        (instances, "81,000,000 vertices"),
        (morphs, "over the memory budget"),
        (keys, "over the memory budget"),
        (includes, "the limit of 1,000,000 nodes"),
        (chain, ""),
    ],
)
def test_it_is_weighed_before_it_is_made(tmp_path, make, message):
    (tmp_path / "a.yaml").write_text(json.dumps(make(tmp_path)))
    call = [sys.executable, "-c", CAPPED, "check", tmp_path / "a.yaml"]
    result = subprocess.run(call, capture_output=True, text=True, env={"OPENBLAS_NUM_THREADS": "1"})
    assert result.returncode == 2 * bool(message) and message in result.stderr


@pytest.mark.slow
def test_a_long_chain_of_anchors_plays(play, tmp_path):
    (keys := chain(tmp_path))["anchors"][-1]["position"] = [1, 2, 3]
    scene = play("cpu", **keys, effects=[particle() | {"emitter": {"follow": "a0"}}])
    scene.step()
    assert scene.read("p.position").tolist() == [[1, 2, 3]]


def test_effects_that_each_fit_are_weighed_together(cli, write):
    effects = [{"type": "particles", "name": f"p{k}", "count": 10_000_000} for k in range(6)]
    assert cli("check", write(effects=effects[:1]))[2] == ""
    assert cli("check", write(effects=effects))[2].count("over the memory budget of 2,048 MB") == 1


def test_a_models_pictures_are_weighed_together(cli, write, tmp_path):
    file = Gltf()
    file.show(*(file.square({"emissiveTexture": file.texture(np.zeros((512, 512)))}) for _ in range(3)))
    errors = cli(
        "simulate", write(**model(tmp_path, file)), "--steps", 0, "--out", "a.npz", "--memory-budget", 2
    )[2]
    assert "once decoded, over the memory budget of 2 MB" in errors
