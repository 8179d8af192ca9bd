"""Smoke against closed-form flows, a published table and its NumPy twin."""

import math

import numpy as np
import pytest

import kinescene
from kinescene import length
from support import GPU, GRAVITY, particle
from touch_support import bodies

# Ghia, Ghia and Shin (1982), J. Comput. Phys. 48, table I: y, and u along x = 0.5 at Re 100.
GHIA = [
    *((0.9766, 0.84123), (0.9609, 0.73722), (0.8516, 0.23151), (0.7344, 0.00332), (0.6172, -0.13641)),
    *((0.5, -0.20581), (0.4531, -0.2109), (0.2813, -0.15662), (0.1719, -0.1015), (0.0547, -0.03717)),
]
PUFF = {"shape": "sphere", "radius": 0.2, "position": [0, -1, 0]}


def smoke(**keys):
    return {"type": "smoke", **keys}


def flat(play, backend, *others, scene=None, **keys):
    return play(backend, space="2d", effects=[smoke(**{"resolution": 32, **keys}), *others], **(scene or {}))


def middle_of(scene, channel="density"):
    return np.average(scene.read("smoke.position"), axis=0, weights=scene.read(f"smoke.{channel}"))


@pytest.mark.parametrize(
    ("side", "viscosity"), [(math.tau, 0.02), pytest.param(1, 0.01, marks=pytest.mark.slow)]
)
def test_a_taylor_green_vortex_decays_at_its_exact_rate(play, backend, side, viscosity):
    k = math.tau / side
    swirl = f"vec3(sin({k} * p.x) * cos({k} * p.y), -cos({k} * p.x) * sin({k} * p.y), 0)"
    scene = flat(play, backend, size=side, resolution=96, edges="wrap", viscosity=viscosity, velocity=swirl)
    before = (scene.read("smoke.velocity") ** 2).sum()
    scene.step(30)
    rate = math.log(before / (scene.read("smoke.velocity") ** 2).sum()) / 0.5
    assert rate == pytest.approx(4 * viscosity * k**2, rel=0.05)


@pytest.mark.slow
def test_a_lid_driven_cavity_matches_ghias_table(play):
    lid = {"type": "box", "size": [2, 0.2, 2], "position": [0.5, 1.1, 0], "surface_velocity": [1, 0, 0]}
    keys = {"size": 1, "position": [0.5, 0.5, 0], "edges": "closed", "viscosity": 0.01}
    scene = flat(play, GPU, scene={"colliders": [lid], "rate": 30}, resolution=40, **keys)
    scene.step(12 * 30)
    along_x = scene.read("smoke.velocity")[:, 0].reshape(40, 40)[:, 19:21].mean(axis=1)
    heights, expected = np.transpose(GHIA)
    assert np.interp(heights, (np.arange(40) + 0.5) / 40, along_x) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("space", "size", "resolution", "edges"),
    [
        ("2d", [3, 4, 2], 67, "open"),
        ("2d", 2, 48, "closed"),
        ("3d", [3, 4, 1], 27, ["wrap", "closed", "open"]),
        ("3d", 2, 32, "open"),
    ],
)
def test_one_solve_cuts_the_divergence_a_hundredfold(play, space, size, resolution, edges):
    keys = {"size": size, "resolution": resolution, "edges": edges}
    effect = smoke(velocity="vec3(sin(3 * p.x) + p.y, cos(2 * p.y + p.x), sin(4 * p.z))", **keys)
    scene = play("cpu", space=space, colliders=[{"type": "sphere", "radius": 0.4}], effects=[effect])
    scene.step()
    plugin = scene._simulation.running.effects[0].plugin
    air, finest = plugin.air, plugin.pressure.levels[0]
    faces = plugin.faces["velocity"].reshape(*plugin.faces.shape, 3, order="F")
    rises = [(np.roll(faces[..., k], -1, k) - faces[..., k]) / width for k, width in enumerate(air.spacing)]
    left = sum(rises)[tuple(map(slice, air.shape))].ravel("F")[finest["diagonal"] > 0]
    assert np.linalg.norm(left) < np.linalg.norm(finest["source"]) / 100


@pytest.mark.parametrize("space", ["2d", pytest.param("3d", marks=pytest.mark.slow)])
def test_the_cpu_agrees(play, gl_backend, space):
    sources = [
        PUFF | {"fuel": 1, "velocity": [0.5, 1, 0]},
        {"shape": "line", "to": [0.6, 1, 0], "color": "red"},
    ]
    effect = smoke(
        resolution=21, edges=["wrap", "open", "closed"], viscosity=0.002, vorticity=1, sources=sources
    )
    keys = {
        "space": space,
        "forces": [GRAVITY],
        "colliders": [{"type": "sphere", "radius": 0.3, "position": "vec3(t, -0.3, 0)"}],
    }
    ours, twin = (play(backend, effects=[effect], **keys) for backend in (gl_backend, "cpu"))
    for scene in (ours, twin):
        scene.step(10)
    for channel in ("velocity", "density", "temperature", "fuel"):
        expected = twin.read(f"smoke.{channel}")
        assert ours.read(f"smoke.{channel}") == pytest.approx(
            expected, abs=2e-3 * float(np.abs(expected).max())
        )
        assert expected.any()


def test_heat_rises_ink_sinks_and_gravity_alone_moves_nothing(play):
    heights = []
    for keys in ({"temperature": 60}, {"temperature": 0}):
        for weight in (0, 0.1):
            scene = flat(play, "cpu", scene={"forces": [GRAVITY]}, weight=weight, sources=[PUFF | keys])
            scene.step(40)
            heights.append(middle_of(scene)[1] + 1)
    assert heights[0] > heights[1] > 0.003
    assert heights[2] == pytest.approx(0, abs=0.01)
    assert heights[3] < -0.01


def test_wind_carries_a_puff_and_a_particle_at_its_speed(play):
    puff = PUFF | {"radius": 0.4, "temperature": 0, "strength": "t < 0.05 ? 1 : 0"}
    dust = particle(forces=[{"type": "flow", "rate": 4}])
    scene = flat(play, "cpu", dust, resolution=64, velocity=[0, 2, 0], sources=[puff])
    scene.step(6)
    start, amount = middle_of(scene), scene.read("smoke.density").sum()
    scene.step(24)
    assert middle_of(scene) - start == pytest.approx([0, 0.8, 0], abs=0.02)
    assert scene.read("smoke.density").sum() == pytest.approx(amount, rel=0.1)
    assert scene.read("p.velocity")[0, 1] == pytest.approx(2 * (1 - math.exp(-4 * 0.5)), rel=0.01)


def test_fuel_burns_only_where_it_is_hot(play):
    cold, lit = (flat(play, "cpu", sources=[PUFF | {"fuel": 1, "temperature": heat}]) for heat in (20, 600))
    for scene in (cold, lit):
        scene.step(20)
    assert cold.read("smoke.temperature").max() <= 20
    assert not cold.read("smoke.density").any()
    assert lit.read("smoke.temperature").max() > 700
    assert lit.read("smoke.density").max() > 0.03


@pytest.mark.slow_on("compute", "feedback")
def test_a_body_that_it_touches_stirs_it_and_a_source_follows_that(play, backend):
    paddle = bodies("paddle", {"size": 0.6, "position": [0, -1, 0], "velocity": [0, 2, 0]})
    source = {"follow": "paddle", "position": [0.6, 0, 0], "temperature": 0}
    scene = flat(play, backend, paddle, touches="paddle", fade=30, sources=[source])
    scene.step(30)
    places = scene.read("smoke.position")
    assert scene.read("smoke.velocity")[length(places) < 0.15] == pytest.approx(
        np.tile([0, 2, 0], (4, 1)), abs=0.01
    )
    assert middle_of(scene) == pytest.approx([0.6, 0, 0], abs=0.12)


@pytest.mark.slow
@pytest.mark.parametrize("edges", ["closed", "open"])
def test_a_violent_flow_gains_no_energy(play, edges):
    storm = "8 * vec3(sin(9 * p.y) + sin(5 * p.y), cos(11 * p.x + 1) * cos(3 * p.y), 0)"
    scene, energies = flat(play, GPU, size=2, resolution=48, edges=edges, velocity=storm), []
    for _ in range(4):
        scene.step(30)
        energies.append((scene.read("smoke.velocity") ** 2).mean())
    assert max(energies[1:]) < energies[0]


def test_it_seeks_exactly(play, backend):
    scene = flat(play, backend, scene={"rate": 10}, sources=[PUFF | {"fuel": 1}])
    scene.step(12)
    played = [scene.read(name).tobytes() for name in scene.channels]
    for seconds in (0.1, 1.5, 1.2):
        scene.seek(seconds)
    assert [scene.read(name).tobytes() for name in scene.channels] == played


def test_solids_hide_a_cloud_and_it_shadows_them(play):
    cloud = smoke(size=2, resolution=16, position=[0, 1.5, 0], edges="closed", opacity=1)
    cloud["sources"] = [
        {"shape": "box", "size": 2.2, "position": [0, 1.5, 0], "temperature": 0, "color": "black"}
    ]
    wall = {
        "type": "box",
        "size": [1, 1, 0.1],
        "position": [0.5, 1.5, 2],
        "material": {"color": "red", "lit": False},
    }
    keys = {"background": "white", "camera": {"position": [0, 1.5, 9], "target": [0, 1.5, 0], "height": 4}}
    keys["lights"] = [{"direction": [0, -1, 0]}]
    floor = {"type": "box", "size": [4, 0.5, 0.5], "rotation": [45, 0, 0], "material": {"color": "white"}}
    scene = play("cpu", colliders=[each | {"affects": []} for each in (wall, floor)], effects=[cloud], **keys)
    scene.step(20)
    picture = (scene.picture((64, 64))[..., :3] / 255) ** 2.2
    assert picture[32, 24] == pytest.approx([math.exp(-2)] * 3, abs=0.02)  # Beer and Lambert's law.
    assert picture[32, 40] == pytest.approx([1, 0, 0], abs=0.01)
    assert picture[53, 32, 0] == pytest.approx(picture[53, 6, 0] * math.exp(-2), abs=0.03)


def test_too_fine_a_grid_is_refused_with_one_that_fits(write):
    with pytest.raises(
        kinescene.SceneError, match=r"resolution: this is too fine .*; \d+ would fit"
    ) as refusal:
        kinescene.load(write(effects=[smoke(resolution=900)]), backend="cpu", memory_budget=20)
    finest = int(str(refusal.value).split()[-3])
    kinescene.load(write(effects=[smoke(resolution=finest, sources=[PUFF])]), backend="cpu", memory_budget=20)


def test_mistakes_are_explained(refusal):
    assert "no smoke is named 'smok'" in refusal(
        forces=[{"type": "flow", "source": "smok"}], effects=[smoke()]
    )
    assert "viscosity: at this resolution and rate it can be at most" in refusal(
        effects=[smoke(viscosity=50)]
    )


def test_a_jet_leaves_by_every_open_edge_alike(play, backend):
    up, down = (
        flat(
            play, backend, size=[1, 1, 1], resolution=16, velocity=f"vec3(0, {way} * exp(-30 * p.x * p.x), 0)"
        )
        for way in (1, -1)
    )
    for scene in (up, down):
        scene.step(30)
    mirrored = down.read("smoke.velocity").reshape(16, 16, 3)[::-1].reshape(-1, 3) * (1, -1, 1)
    assert up.read("smoke.velocity") == pytest.approx(mirrored, abs=0.01) and length(mirrored).max() > 0.3


@pytest.mark.parametrize(("space", "share"), [("2d", 1 / 4), ("3d", 1 / 8)])
def test_quality_gives_that_share_of_the_cells(cli, write, space, share):
    path = write(space=space, effects=[smoke(size=2, resolution=16)])
    result = cli("simulate", path, "--steps", 0, "--quality", share, "--backend", "cpu", "--out", "a.npz")
    assert result[0] == 0 and len(np.load("a.npz")["smoke.position"]) == 16 ** int(space[0]) * share


def test_two_edges_are_only_for_2d(play, refusal):
    effects = [smoke(resolution=4, edges=["open", "wrap"])]
    play("cpu", space="2d", effects=effects).step()
    assert "one for each of the 3 axes" in refusal(effects=effects)
