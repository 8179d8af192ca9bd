"""A liquid's fills, emitters, looks and limits. Its physics is in tests/physics."""

import math
import re

import numpy as np
import pytest

import kinescene
from liquid_support import living, speeds, tank
from support import BACKENDS, FLOOR, GPU, GRAVITY

TAP = {"position": [0, 0.5, 0], "velocity": [0, -1, 0], "radius": 0.04}


def water(**keys):
    return {"type": "liquid", "name": "water", "spacing": 0.02, **keys}


@pytest.mark.slow
@pytest.mark.parametrize("space", ["2d", pytest.param("3d", marks=pytest.mark.slow)])
def test_backends_agree_and_seeking_is_exact(play, space):
    fills = [{"size": [0.2, 0.16, 0.16], "position": [-0.2, 0.08, 0], "density": 800, "color": "gold"}]
    emitters = [TAP, {"rate": 300, "position": [0.2, 0.1, 0], "velocity": [1, 0, 0], "viscosity": 2}]
    keys = tank(space=space, fill=fills, emitters=emitters, count=2000)
    scenes = [play(backend, **keys) for backend in BACKENDS]
    for scene in scenes:
        scene.step(5)
        assert np.abs(living(scene) - living(scenes[0])).max() < 5e-4
    for scene in scenes[::2]:
        scene.seek(1.1)
        expected = scene.read("water.position")
        scene.seek(1.2)
        scene.seek(1.1)
        assert np.array_equal(scene.read("water.position"), expected)


@pytest.mark.parametrize(
    ("fill", "volume"),
    [
        ({"size": [0.31, 0.2, 0.25], "rotation": [10, 20, 30]}, 0.31 * 0.2 * 0.25),
        ({"shape": "sphere", "radius": 0.15}, 4 / 3 * math.pi * 0.15**3),
        ({"shape": "cylinder", "radius": 0.15, "size": 0.2}, math.pi * 0.15**2 * 0.2),
        ([{"size": 0.2}, {"size": 0.2, "position": [0.1, 0, 0]}], 0.3 * 0.2 * 0.2),
    ],
)
def test_a_fill_holds_its_volume(play, fill, volume):
    assert len(living(play("cpu", effects=[water(fill=fill)]))) * 0.02**3 == pytest.approx(volume, rel=0.03)


def test_a_fill_may_be_a_mesh_or_text(play, tmp_path):
    import trimesh

    trimesh.creation.icosphere(2, 0.2).export(tmp_path / "ball.obj")
    places = living(play("cpu", effects=[water(fill={"file": "ball.obj", "position": [1, 0, 0]})]))
    assert 0.17 < np.linalg.norm(places - (1, 0, 0), axis=1).max() < 0.2 and len(places) > 3000
    places = living(play("cpu", space="2d", effects=[water(fill={"text": "O", "size": 1})]))
    assert np.linalg.norm(places, axis=1).min() > 0.1 and np.ptp(places[:, 1]) > 0.6


def test_a_fill_leaves_out_what_is_inside_a_collider(play, backend):
    ball = {"type": "sphere", "radius": 0.1}
    scene = play(backend, space="2d", colliders=[ball], effects=[water(fill={"size": 0.4})])
    scene.step(10)
    assert len(living(scene)) == pytest.approx(400 - math.pi * 25, abs=4) and speeds(scene).max() < 0.3


@pytest.mark.parametrize(
    ("space", "mouth", "area"),
    [
        ("3d", {}, math.pi * 0.04**2),
        ("2d", {}, 0.08),
        ("3d", {"shape": "box", "size": [0.1, 0, 0.06]}, 0.006),
    ],
)
def test_a_tap_pours_its_mouth_times_its_speed_in_one_stream(play, space, mouth, area):
    tap = {key: value for key, value in (TAP | mouth).items() if key != "radius" or not mouth}
    scene = play("cpu", space=space, forces=[GRAVITY], effects=[water(emitter=tap, count=500)])
    scene.step(24)
    assert len(living(scene)) * 0.02 ** int(space[0]) == pytest.approx(area * 0.4, rel=0.1)
    heights = np.sort(living(scene)[:, 1])
    assert np.diff(heights[heights > 0.1]).max() < 0.04
    scene.set("water.emitter.opening", 0)
    scene.step(5)
    assert len(living(scene)) == len(heights)


def test_a_burst_at_a_point_spreads_gently(play):
    emitter = {"bursts": [{"count": 300, "event": "splash"}]}
    scene = play(
        "cpu", events=[{"name": "splash"}], forces=[GRAVITY], effects=[water(emitter=emitter, count=300)]
    )
    scene.fire("splash", position=(5, 0, 0))
    scene.step(12)
    velocities = living(scene, "velocity")
    assert len(velocities) == 300 and living(scene)[:, 0].mean() == pytest.approx(5, abs=0.01)
    assert np.linalg.norm(velocities - velocities.mean(axis=0), axis=1).max() < 1


def test_what_drains_is_poured_again_and_a_full_pool_waits(play, backend):
    pool = {"size": [0.2, 0.1], "position": [1, 0.05]}
    cup = {"type": "box", "inside": True, "size": [0.2, 4], "position": [1, 2]}
    keys = {"space": "2d", "forces": [GRAVITY], "effects": [water(fill=pool, emitter=TAP, count=150)]}
    scene = play(backend, colliders=[FLOOR | {"kills": True, "point": [0, -0.01]}], **keys)
    scene.step(60)
    assert 50 < len(living(scene)) < 75 and living(scene)[:, 1].max() > 0.48
    keys["effects"][0]["emitter"] = TAP | {"position": [1, 0.5]}
    scene = play(backend, colliders=[cup], **keys)
    with pytest.warns(RuntimeWarning, match="count: the liquid has no room left"):
        scene.step(70)
        scene.wait()
    assert len(living(scene)) == 150 and scene.read("water.age")[:50].min() > 1


@pytest.mark.slow_on("compute", "feedback")
@pytest.mark.slow
def test_a_mesh_bowl_holds_it(play, backend, tmp_path):
    import trimesh

    ball = trimesh.creation.icosphere(2, 0.2)
    ball.submesh([ball.triangles_center[:, 1] < 0.1], append=True).export(tmp_path / "bowl.obj")
    fill = {"shape": "sphere", "radius": 0.09, "position": [0, -0.05, 0], "velocity": [0, -0.5, 0]}
    bowl = {"type": "mesh", "file": "bowl.obj"}
    scene = play(backend, forces=[GRAVITY], colliders=[bowl], effects=[water(fill=fill, spacing=0.025)])
    scene.step(25)
    assert np.linalg.norm(living(scene), axis=1).max() < 0.2 and living(scene)[:, 1].min() < -0.18


def test_it_keeps_momentum_and_angular_momentum_when_left_alone(play):
    blobs = [
        {"size": 0.12, "position": [-0.1 * way, 0.03 * way, 0], "velocity": [way, 0, 0]} for way in (1, -1)
    ]
    scene = play(effects=[water(fill=blobs, viscosity=1)])
    before = np.cross(living(scene), living(scene, "velocity")).mean(axis=0)
    scene.step(20)
    assert np.abs(living(scene, "velocity").mean(axis=0)).max() < 1e-3 and speeds(scene).mean() < 0.9
    assert np.cross(living(scene), living(scene, "velocity")).mean(axis=0) == pytest.approx(before, abs=1e-3)


@pytest.mark.parametrize(("space", "share"), [("2d", 0.25), ("3d", 0.125)])
def test_quality_keeps_the_volume_with_fewer_particles(cli, write, space, share):
    path = write(**tank((0.4, 0.4, 0.4), space=space))
    assert (
        cli("simulate", path, "--steps", 0, "--quality", share, "--backend", "cpu", "--out", "a.npz")[0] == 0
    )
    places = np.load("a.npz")["water.position"]
    assert len(places) == 20 ** int(space[0]) * share and places.mean(axis=0) == pytest.approx(
        [0, 0.2, 0], abs=1e-3
    )


def test_too_fine_a_spacing_is_refused_with_one_that_fits(write):
    with pytest.raises(kinescene.SceneError, match=r"yaml:\d+: .*spacing: .* would fit") as caught:
        kinescene.load(write(effects=[water(fill={"size": 1}, spacing=1e-4)]), backend="cpu", memory_budget=8)
    spacing = float(re.search(r"([\d.]+) would fit", str(caught.value))[1])
    scene = kinescene.load(write(effects=[water(fill={"size": 1}, spacing=spacing)]), memory_budget=8)
    scene.step()
    assert len(living(scene)) > 6000


def test_a_fill_thinner_than_the_spacing_counts_as_a_whole_layer(refusal):
    message = refusal(effects=[water(fill={"size": [80, 0.001, 80]}, spacing=0.04)])
    assert "about 4,000,000 particles" in message
    assert 0.8 < (80 / float(re.search(r"([\d.]+) would fit", message)[1])) ** 2 / 2**20 < 1


def test_a_fill_that_rounds_up_past_the_limit_is_refused(refusal, monkeypatch):
    for module in ("effect", "survey"):
        monkeypatch.setattr(f"kinescene_effects.liquid.{module}.MOST_PARTICLES", 980)
    assert "about 1,000 particles" in refusal(effects=[water(fill={"size": [1, 0.96, 1]}, spacing=0.1)])


def test_a_cloud_of_points_is_no_fill(refusal, tmp_path):
    (tmp_path / "cloud.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 1\n")
    assert "cloud.obj has no triangles to hold liquid" in refusal(effects=[water(fill={"file": "cloud.obj"})])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "there is no liquid"),
        ({"emitter": {"position": [0, 1, 0]}}, "it would pour nothing"),
        ({"emitter": {"shape": "line", "speed": 1}}, "needs a `rate`"),
        ({"fill": {"size": 0.2, "radius": 1}}, "only a sphere or a cylinder"),
        ({"fill": {"size": [1, 0, 1]}}, "holds no liquid"),
        ({"fill": {"text": ""}}, "the shape is empty"),
        ({"fill": {"size": 0.2}, "viscosity": 1e5}, "at this spacing it can be at most"),
        ({"fill": [{"size": 0.2}, {"size": 0.1, "density": 1}]}, "at most 20 times as dense"),
        ({"fill": {"size": 0.2}, "emitter": TAP, "count": 10}, "its fills alone take 1,000"),
    ],
)
def test_mistakes_are_named(refusal, keys, message):
    assert message in refusal(effects=[water(**keys)])


def slab(play, backend=GPU, solids=(), **keys):
    """0.2 m of liquid against white. Two spacings are added to any path through it."""
    fill = {"size": [0.4, 0.4, 0.2]}
    plain = {"clarity": 0.24, "opacity": 0, "refraction": 1, "color": "#4080c0", "fill": fill} | keys
    camera, lights = {"position": [0, 0, 5], "height": 1}, [{"type": "ambient", "intensity": 1}]
    scene = play(
        backend,
        background="white",
        camera=camera,
        lights=lights,
        colliders=list(solids),
        effects=[water(**plain)],
    )
    return scene.picture((96, 96))[..., :3].astype(int)


def plate(z, color, x=0.2):
    return {
        "type": "box",
        "size": [0.4, 1, 0.01],
        "position": [x, 0, z],
        "material": {"color": color, "lit": False},
    }


def test_its_colour_deepens_with_thickness_by_beers_law(play, backend):
    thin, thick = (slab(play, backend, clarity=clarity) for clarity in (0.48, 0.24))
    assert thick[48, 48] == pytest.approx([0x40, 0x80, 0xC0], abs=8) and (thick[48, 10] == 255).all()
    assert (thin[48, 48] / 255) ** 2 == pytest.approx(thick[48, 48] / 255, abs=0.06)


def test_solids_in_front_hide_it_and_those_behind_show_through(play):
    assert (slab(play, solids=[plate(0.2, "red")])[48, 55] == (255, 0, 0)).all()
    behind, within = (slab(play, solids=[plate(z, "red")])[48, 55] for z in (-0.2, 0))
    assert behind[0] == pytest.approx(0x40, abs=8) and behind[0] + 25 < within[0] < 160 and behind[1] < 5
    assert slab(play, solids=[plate(-0.2, "red")], opacity=1)[48, 55, 2] > 100


def test_a_ball_of_it_bends_what_is_behind(play):
    ball = {
        "fill": {"shape": "sphere", "radius": 0.2},
        "color": "white",
        "solids": [plate(-0.3, "black", 0.27)],
    }
    straight, bent = (np.argmax(slab(play, refraction=each, **ball)[48, :, 0] < 128) for each in (1, 1.5))
    assert straight == 55 and bent > straight


def test_it_casts_a_shadow_of_its_own_colour(play):
    lights = [{"direction": [1, -1, 0]}, {"type": "ambient", "intensity": 0.2}]
    fill = {"size": 0.2, "position": [-0.3, 0.6, 0]}
    keys = {"camera": {"position": [0, 5, 0.01], "height": 1.2}, "ground": {"material": {"color": "gray"}}}
    picture = (
        play(lights=lights, effects=[water(fill=fill, color="red")], **keys).picture((96, 96)).astype(int)
    )
    shaded, lit = picture[48, 72], picture[16, 72]
    assert shaded[1] < 0.75 * lit[1] and shaded[0] > shaded[1] + 15


def test_in_2d_it_has_a_crisp_outline(play, backend):
    disc = water(fill={"shape": "sphere", "radius": 0.3}, color="blue", outline="red", opacity=1)
    scene = play(backend, space="2d", background="black", camera={"height": 1}, effects=[disc])
    row = scene.picture((200, 200))[100].astype(int)
    edge = np.flatnonzero(row[:, :3].any(axis=1))[0]
    assert (
        edge == pytest.approx(40, abs=3)
        and row[edge + 1, 0] > 200
        and (row[edge + 12 : 100, :3] < (30, 30, 256)).all()
    )
    scene.set("water.look", "particles")
    assert scene.picture((200, 200))[..., 0].max() < 5 < scene.picture((200, 200))[..., 2].mean()


@pytest.mark.slow
@pytest.mark.parametrize(
    "effect", [water(fill={"size": 0.3}), {"type": "smoke", "resolution": 24, "sources": [{}]}]
)
def test_liquid_and_smoke_can_be_compared_and_exported(cli, write, effect):
    path = write(
        space="2d",
        forces=[GRAVITY],
        colliders=[FLOOR | {"point": [0, -0.2]}],
        effects=[effect | {"name": "it"}],
    )
    code, out, _ = cli("compare", path, "--duration", 0.3, "--out", "result", "--size", "320x180")
    assert code == 0 and ("mean squeeze" in out or "hottest" in out)
    assert cli("simulate", path, "--steps", 6, "--quality", 0.5, "--out", "state.npz")[0] == 0
    assert np.isfinite(np.load("state.npz")["it.velocity"]).all()


def test_a_crush_drives_none_through_a_still_wall(play, backend):
    keys = tank((0.4, 0.1, 1))
    keys["colliders"].append({"type": "box", "size": [0.2, 1, 1], "position": "vec3(-0.3 + 0.8 * t, 0, 0)"})
    scene = play(backend, **keys)
    scene.step(36)
    assert (np.abs(living(scene) - (0, 0.15, 0)) < (0.2, 0.15, 1)).all()


def test_a_fill_that_colliders_leave_nothing_of_is_reported(play):
    with pytest.warns(RuntimeWarning, match="fill: all of it lies inside colliders"):
        play("cpu", colliders=[FLOOR], effects=[water(fill={"size": 0.1, "position": [0, -1, 0]})]).step(12)
