"""What a USD export holds, read back by USD's own library. tests/platforms renders some in Blender."""

import numpy as np
import pytest
from PIL import Image

from kinescene.data.color import to_linear
from support import GRAVITY, NO_GL, ROOT, command, needs_linux, particle, python

Usd, UsdGeom, UsdLux, UsdShade = (
    pytest.importorskip(f"pxr.{name}") for name in ("Usd", "UsdGeom", "UsdLux", "UsdShade")
)


@pytest.fixture
def exported(cli, write):
    def exported(backend, steps=0, **keys):
        code, _, errors = cli(
            "simulate", write(**keys), "--steps", steps, "--backend", backend, "--out", "a.usdc"
        )
        assert code == 0, errors
        exported.said = errors
        return Usd.Stage.Open("a.usdc")

    return exported


def value(stage, path, frame=0):
    return np.array(stage.GetAttributeAtPath(path).Get(frame))


def in_the_world(stage, path, frame=0):
    matrix = np.array(UsdGeom.Xformable.Get(stage, path).ComputeLocalToWorldTransform(frame))
    return value(stage, f"{path}.points", frame) @ matrix[:3, :3] + matrix[3, :3]


def shader_of(stage, path):
    return (
        UsdShade.MaterialBindingAPI(stage.GetPrimAtPath(path))
        .ComputeBoundMaterial()[0]
        .ComputeSurfaceSource()[0]
    )


def test_a_crate_has_flat_faces_its_colour_and_its_material(exported, backend):
    crates = [
        {"color": color, "position": [2 * k, 0, 0], "material": {"roughness": 0.25}}
        for k, color in enumerate(["red", "#0080ff"])
    ]
    stage = exported(backend, effects=[{"type": "bodies", "name": "Caisses é", "bodies": crates}])
    path = "/Scene/Caisses_e/copy_1"
    corners = value(stage, f"{path}.points")[value(stage, f"{path}.faceVertexIndices").reshape(-1, 3)]
    facets = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    large = np.linalg.norm(facets, axis=1) > 0.1
    normals = value(stage, f"{path}.normals").reshape(-1, 3, 3)
    assert large.sum() == 12 and np.abs(np.cross(normals, facets[:, None])[large]).max() < 1e-4
    assert value(stage, f"{path}.primvars:displayColor")[0] == pytest.approx(
        [0, float(to_linear(128 / 255)), 1], abs=1e-4
    )
    assert shader_of(stage, path).GetInput("roughness").Get() == 0.25
    assert stage.GetPrimAtPath("/Scene/Caisses_e").GetDisplayName() == "Caisses é"
    assert not value(stage, "/Scene/Caisses_e/points.widths").any()


def test_what_is_late_or_pooled_is_shrunk_to_nothing(exported):
    late = {"type": "bodies", "name": "late", "start": 0.05, "bodies": [{"size": 1}]}
    pooled = {"type": "bodies", "name": "pooled", "bodies": [{"name": "a", "pool": 2}]}
    stage = exported("cpu", 6, effects=[late, pooled])
    sizes = [np.ptp(in_the_world(stage, "/Scene/late/copy_0", frame)) for frame in range(7)]
    assert sizes == pytest.approx([0, 0, 0, 1, 1, 1, 1], abs=1e-5)
    assert np.ptp(in_the_world(stage, "/Scene/pooled/copy_1", 3), axis=0).max() < 1e-5


def test_the_camera_lights_and_shown_colliders_are_there(exported):
    box = {
        "type": "box",
        "name": "lift",
        "size": 2,
        "position": [1, 0, 0],
        "follow": "a",
        "material": {"color": "red"},
    }
    stage = exported(
        "cpu",
        6,
        camera={"position": "vec3(60 * t, 0, 8)", "fov": 30},
        lights=[{"direction": [0, -1, 0], "color": "red"}, {"type": "point", "position": [1, 2, 3]}],
        anchors=[{"name": "a", "position": "vec3(0, 60 * t, 0)"}],
        colliders=[box, {"type": "plane", "name": "unseen"}],
    )
    frustum = UsdGeom.Camera.Get(stage, "/Setting/camera").GetCamera(6).frustum
    assert (*frustum.position, *frustum.ComputeViewDirection(), frustum.GetFOV(True)) == pytest.approx(
        (6, 0, 8, -0.6, 0, -0.8, 30), abs=1e-4
    )
    sun, lamp = (
        np.array(UsdGeom.Xformable.Get(stage, f"/Setting/{name}").GetLocalTransformation(0))
        for name in ("sun_0", "point_1")
    )
    assert (*-sun[2, :3], *lamp[3, :3], *value(stage, "/Setting/sun_0.inputs:color")) == pytest.approx(
        (0, -1, 0, 1, 2, 3, 1, 0, 0)
    )
    corners = in_the_world(stage, "/Setting/colliders/lift/placed_0", 6)
    assert (*corners.min(axis=0), *corners.max(axis=0)) == pytest.approx((0, 5, -1, 2, 7, 1), abs=1e-5)
    assert [prim.GetName() for prim in stage.GetPrimAtPath("/Setting/colliders").GetChildren()] == ["lift"]


def test_a_texture_and_a_nets_holes_are_pictures_beside_it(exported, gl_backend, tmp_path):
    (picture := Image.new("RGB", (2, 2), "blue")).putpixel((0, 0), (255, 128, 0))
    picture.save(tmp_path / "p.png")
    net = {"type": "cloth", "name": "net", "resolution": 3, "style": "net"}
    stage = exported(gl_backend, effects=[net], colliders=[{"type": "box", "material": {"texture": "p.png"}}])

    def picture_of(path):
        texture = shader_of(stage, path).GetInput("diffuseColor").GetConnectedSources()[0][0].source
        return np.asarray(Image.open(texture.GetInput("file").Get().resolvedPath))

    assert np.array_equal(picture_of("/Setting/colliders/box/placed_0")[..., :3], picture)
    assert picture_of("/Scene/net/surface")[[256, 256, 512], [256, 512, 256], 3].tolist() == [0, 255, 255]


def test_sprites_are_coloured_balls_and_mesh_particles_are_meshes(exported, backend):
    sprite = particle((1, 2, 3), color="red", size=0.5)
    cube = particle(
        (4, 0, 0), name="cube", mesh="cube", size=2, facing="axis", axis=[0, 0, 1], start=0.03, lifetime=0.06
    )
    stage = exported(backend, 9, effects=[sprite, cube])
    assert (*value(stage, "/Scene/p/balls.positions", 1)[0], *value(stage, "/Scene/p/points.widths", 1)) == (
        1,
        2,
        3,
        0.5,
    )
    assert shader_of(stage, "/Scene/p/balls/palette/ball_0").GetInput("emissiveColor").Get() == (1, 0, 0)
    sizes = [np.ptp(in_the_world(stage, "/Scene/cube/drawn_0", frame), axis=0).max() for frame in (0, 4, 9)]
    assert sizes == pytest.approx([0, 2, 0], abs=1e-5)


def test_what_is_left_out_is_named(exported):
    exported("cpu", effects=[{"type": "text", "name": "title", "text": "a"}])
    assert "the lines, pictures or smoke of 'title' are left out" in exported.said


@needs_linux
@pytest.mark.slow
def test_with_no_gl_the_shapes_are_still_exported(write, tmp_path):
    result = command(
        "simulate", write(effects=[particle()]), "--steps", 1, "--out", tmp_path / "a.usda", **NO_GL
    )
    assert result.returncode == 0 and "with no OpenGL" in result.stderr
    assert value(Usd.Stage.Open(str(tmp_path / "a.usda")), "/Scene/p/points.widths", 1).all()


@needs_linux
@pytest.mark.slow
def test_a_long_take_needs_no_more_memory_than_a_short_one(write, tmp_path):
    code = """
import atexit
from kinescene.cli.main import main
atexit.register(lambda: print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]))
main(sys.argv[1:])
"""
    scene = write(
        forces=[GRAVITY], effects=[{"type": "particles", "count": 50_000, "emitter": {"spread": 1}}]
    )
    call = ("simulate", scene, "--out", tmp_path / "a.usdc", "--backend", "cpu", "--steps")
    short, long = (int(python(code, *call, steps).stdout.split()[-1]) * 1024 for steps in (30, 150))
    assert long - short < (tmp_path / "a.usdc").stat().st_size / 4


def test_a_model_that_fades_in_is_hidden_until_then_and_has_its_looks(exported):
    fox = {"type": "model", "file": str(ROOT / "content/fox.glb"), "opacity": {"keys": [[0, 0], [0.02, 1]]}}
    stage = exported("cpu", 2, effects=[fox], lights=[{"intensity": "t"}])
    sizes = [np.ptp(in_the_world(stage, "/Scene/model/surface", frame)) for frame in (0, 2)]
    assert sizes[0] < 1e-5 < sizes[1] and stage.GetPrimAtPath("/Scene/model/materials").GetChildren()
    assert "Blender keeps those of the first frame" in exported.said


def test_a_flat_scenes_camera_shows_its_height(exported):
    stage = exported("cpu", space="2d", camera={"height": 6, "target": [1, 2]})
    frustum = UsdGeom.Camera.Get(stage, "/Setting/camera").GetCamera(0).frustum
    corner = (frustum.ComputeViewMatrix() * frustum.ComputeProjectionMatrix()).Transform((1 + 16 / 3, 5, 0))
    assert corner[:2] == pytest.approx((1, 1), abs=1e-4) and abs(corner[2]) < 1
