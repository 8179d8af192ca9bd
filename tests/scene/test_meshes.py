import numpy as np
import pytest
import trimesh

from kinescene import Material, Mesh, MeshFile, SceneError
from support import sample


@pytest.mark.parametrize(
    ("name", "triangles"),
    [
        ("spot_control_mesh.obj", 372),
        ("negative_indices.obj", 12),
        ("angle_block.STL", 704),
        ("nested.glb", 36),
        ("character.glb", 550),
        ("points_emptyface.ply", 0),
    ],
)
def test_sample_meshes_load(name, triangles):
    mesh = MeshFile(sample(f"meshes/{name}")).load()
    assert len(mesh.faces) == triangles
    theirs = trimesh.load(sample(f"meshes/{name}"), force="scene", process=False)
    assert np.array([mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)]) == pytest.approx(
        theirs.bounds, abs=1e-5
    )
    assert trimesh.Trimesh(mesh.vertices, mesh.faces).area == pytest.approx(
        theirs.to_geometry().area if triangles else 0, rel=0.005
    )
    assert triangles or len(mesh.vertices) == 1024


def test_node_transforms_are_applied(tmp_path):
    scene = trimesh.Scene()
    scene.graph.update("parent", matrix=np.diag([2.0, 3, 4, 1]))
    scene.add_geometry(
        trimesh.creation.box(),
        parent_node_name="parent",
        transform=trimesh.transformations.translation_matrix([1, 0, 0]),
    )
    scene.export(tmp_path / "box.glb")
    mesh = MeshFile(tmp_path / "box.glb").load()
    assert (mesh.vertices.min(axis=0).tolist(), mesh.vertices.max(axis=0).tolist()) == (
        [1, -1.5, -2],
        [3, 1.5, 2],
    )
    assert np.abs(mesh.normals).max(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.obj", "nothing"),
        ("a.glb", "junk"),
        ("a.ply", ""),
        ("a.fbx", ""),
        ("a.obj", "v 0 0 nan\nv 1 0 0\nv 0 1 0\nf 1 2 3"),
    ],
)
def test_a_damaged_mesh_is_reported_on_its_line(play, tmp_path, name, content):
    (tmp_path / name).write_text(content)
    with pytest.raises(SceneError, match=rf"yaml:3: mesh: cannot read '{name}'"):
        play("cpu", f"effects:\n  - type: boids\n    mesh: {name}\n")


def test_a_mesh_takes_each_new_materials_changing_colour():
    mesh, reds = Mesh.cube(), [0, 1, 1, 0] * 10
    materials = (Material(color={"keys": [[0, [red, 0, 0]], [1, "blue"]]}) for red in reds)
    assert [material.applied_to(mesh).colors[0, 0] for material in materials] == pytest.approx(reds)
