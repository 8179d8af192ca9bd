"""Models and their clips."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinescene
from gltf_files import SQUARE, Gltf
from support import GRAVITY, particle, rgb, sample

WAYS = ["STEP", "LINEAR", "CUBICSPLINE"]
QUARTER_TURN = [0, 0, 0.5**0.5, 0.5**0.5]


def model(path, **keys):
    return {"type": "model", "name": "m", "file": str(path), **keys}


def assert_posed_as(run, file, clip, times):
    """Within 0.1% of its size."""
    worst = 0
    for time in times:
        run.step(round(60 * (time - run.time)))
        expected = file.posed(clip, 0.93 * run.time)[0]
        worst = max(worst, np.abs(run.read("m.position") - expected).max() / np.ptp(expected, axis=0).max())
    print(f"off by {100 * worst:.5f}%")
    assert worst < 1e-3


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("name", "clip"),
    [
        ("fox/Fox", "Survey"),
        ("fox/Fox", "Walk"),
        ("fox/Fox", "Run"),
        ("morph_cube/AnimatedMorphCube", "Square"),
    ],
)
def test_a_samples_vertices_are_posed_as_the_specification_says(play, backend, tmp_path, name, clip, way):
    file = Gltf.read(sample(f"meshes/{name}.gltf"))
    file.interpolate_as(way)
    run = play(
        backend, effects=[model(file.save(tmp_path / "m.glb"), animation=clip, speed=0.93, loop=False)]
    )
    assert_posed_as(run, file, clip, [0.1, 0.45, 1.4] if "fox" in name else [0.3, 1.1, 2.5, 3.3, 5])


@pytest.mark.parametrize("way", WAYS)
def test_a_random_rig_that_is_skinned_morphed_and_scaled(play, backend, tmp_path, way):
    random, file = np.random.default_rng(WAYS.index(way)), Gltf()
    points, weights = random.normal(size=(30, 3)), random.dirichlet(np.ones(4), 30)
    attributes = {"POSITION": file.accessor(points), "WEIGHTS_0": file.accessor(weights)}
    attributes["JOINTS_0"] = file.accessor(random.integers(0, 4, (30, 4)), "uint8")
    targets = [{"POSITION": file.accessor(random.normal(size=(30, 3)))} for _ in range(3)]
    file.show({"attributes": attributes, "targets": targets}, skin=0, translation=[9, 9, 9])
    file.show({"attributes": {"POSITION": attributes["POSITION"]}})
    for children in ([1], [2], [], [3, 4]):  # Children come before their parents.
        file.add("nodes", {"children": children, "translation": random.normal(size=3).tolist()})
    binds = np.tile(np.eye(4), (4, 1, 1))
    binds[:, :, :3] += random.normal(0, 0.2, (4, 4, 3))
    file.add("skins", {"joints": [2, 3, 4, 5], "inverseBindMatrices": file.accessor(binds)})
    times = [0.2, 0.5, 1.3]
    channels = [(k, "rotation", times, Rotation.random(3, random_state=k).as_quat()) for k in (2, 3, 5)]
    channels += [
        (3, "scale", times, random.uniform(0.5, 2, (3, 3))),
        (0, "weights", times, random.normal(size=9)),
    ]
    file.clip("a", *channels, (4, "translation", [0, 1], random.normal(size=(2, 3))))
    file.interpolate_as(way)
    run = play(backend, effects=[model(file.save(tmp_path / "m.glb"), animation="a", speed=0.93, loop=False)])
    assert_posed_as(run, file, "a", [0, 0.3, 0.9, 2])


@pytest.fixture
def slider(tmp_path):
    """A green square on a node named hand. In a second, `right` takes it 1 m, `up` 2 m, and `turn` a quarter turn."""
    file = Gltf()
    file.show(
        file.square({"pbrMetallicRoughness": {"baseColorTexture": file.texture([[[0, 255, 0]]])}}),
        name="hand",
    )
    file.clip("right", (0, "translation", [0, 1], [[0, 0, 0], [1, 0, 0]]))
    file.clip("up", (0, "translation", [0, 1], [[0, 0, 0], [0, 2, 0]]))
    file.clip("turn", (0, "rotation", [0, 1], [[0, 0, 0, 1], QUARTER_TURN]))
    return file.save(tmp_path / "slider.glb")


def hand_after(run, steps):
    run.step(steps)
    return run.read("m.joint")[0, :2].tolist()


@pytest.mark.parametrize(
    ("keys", "x", "speed"),
    [
        ({}, 0.25, 1),
        ({"loop": False}, 1, 0),
        ({"speed": 2}, 0.5, 2),
        ({"speed": -1}, 0.75, -1),
        ({"offset": 0.5}, 0.75, 1),
        ({"speed": "2 * t"}, 0.5625, 2.483),
    ],
    ids=str,
)
def test_speed_and_looping(play, backend, slider, keys, x, speed):
    run = play(backend, effects=[model(slider, animation="right", **keys)])
    assert hand_after(run, 75) == pytest.approx([x, 0], abs=1e-5)
    assert run.read("m.velocity")[0] == pytest.approx([speed, 0, 0], abs=1e-3)


@pytest.mark.parametrize("written", [0, [0]], ids=str)
def test_a_clip_named_by_a_number_plays(play, backend, tmp_path, written):
    file = Gltf()
    file.show(file.square({}), name="hand")
    file.clip("0", (0, "translation", [0, 1], [[0, 0, 0], [1, 0, 0]]))
    run = play(backend, effects=[model(file.save(tmp_path / "m.glb"), animation=written)])
    assert hand_after(run, 15) == pytest.approx([0.25, 0], abs=1e-5)


def test_a_loops_leap_gives_no_velocity(play, backend, slider):
    run = play(backend, effects=[model(slider, animation="right", offset=0.95)])
    for _ in range(6):
        run.step()
        assert run.read("m.velocity")[0, 0] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("how", ["set", "play", "event", "time"])
def test_a_change_of_clip_fades(play, backend, slider, how):
    cues = [{"animation": "up", **({"time": 0.25} if how == "time" else {"event": "go"})}]
    run = play(
        backend, events=[{"name": "go"}], effects=[model(slider, animation="right", fade=0.5, cues=cues)]
    )
    run.step(15)
    {
        "set": lambda: run.set("m.animation", "up"),
        "play": lambda: run.effect("m").play("up"),
        "event": lambda: run.fire("go"),
    }.get(how, int)()
    assert hand_after(run, 15) == pytest.approx([0.5 / 2, 0.5 / 2], abs=1e-4)
    assert hand_after(run, 30) == pytest.approx([0, 1.5], abs=1e-4)


def test_rotations_fade_along_their_arc(play, backend, slider):
    run = play(backend, effects=[model(slider, animation="turn", offset=1, loop=False, fade=1)])
    run.set("m.animation", None)
    run.step(20)
    assert Rotation.from_quat(run.read("m.joint_orientation")[0]).as_rotvec(degrees=True) == pytest.approx(
        [0, 0, 60], abs=0.01
    )


@pytest.mark.parametrize("then", [None, "right"])
def test_a_clip_that_plays_once_is_heard_to_end(play, slider, then):
    run, heard = play("cpu", effects=[model(slider, fade=0)]), []
    run.effect("m").on("ended", lambda clip: heard.append((clip, run.time)))
    run.effect("m").play("up", loop=False, then=then)
    assert hand_after(run, 90) == pytest.approx([0.5, 0] if then else [0, 2], abs=0.02)
    assert heard == [("up", pytest.approx(1, abs=0.02))]


@pytest.mark.parametrize(("origin", "low"), [(None, [3, -2, 0]), ("bottom", [3, 0, 0])])
def test_size_fits_it_and_rotation_turns_it(play, backend, tmp_path, origin, low):
    file = Gltf()
    file.show(file.square(corners=SQUARE * (1, 10, 1) + 50))
    keys = {"size": 4, "origin": origin, "position": [3, 0, 0.2], "rotation": [0, 90, 0]}
    places = play(backend, effects=[model(file.save(tmp_path / "m.glb"), **keys)]).read("m.position")
    assert places.min(axis=0) == pytest.approx(low, abs=1e-4) and np.ptp(places, axis=0) == pytest.approx(
        [0, 4, 0.4], abs=1e-4
    )


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("space", ["2d", "3d"])
def test_a_joint_is_followed(play, backend, slider, space, order):
    sparks = particle(count=600, emitter={"follow": "m.hand", "position": [2, 0, 0], "rate": 600})
    run = play(
        backend,
        space=space,
        effects=[sparks, model(slider, animation="turn", position="vec3(0, t, 0)")][::order],
    )
    run.step(50)
    t = run.time - run.read("p.age")
    expected = np.column_stack([2 * np.cos(t * np.pi / 2), t + 2 * np.sin(t * np.pi / 2), 0 * t])
    assert len(t) == 500 and np.abs(run.read("p.position") - expected).max() < 3e-3


def test_a_model_follows_a_body(play, backend, slider):
    ball = {"type": "bodies", "bodies": [{"shape": "sphere", "velocity": [3, 0, 0], "spin": 90}]}
    run = play(backend, effects=[model(slider, follow="bodies.0", position=[1, 0, 0]), ball])
    assert hand_after(run, 60) == pytest.approx([3, 1], abs=1e-3)


@pytest.mark.parametrize("order", [1, -1])
def test_particles_are_born_on_its_moving_surface_with_its_speed_and_colour(play, backend, slider, order):
    emitter = {"shape": "mesh", "model": "m", "rate": 6000, "speed": 1, "inherit": 1}
    sparks = particle(count=3000, emitter=emitter, color="source", blend="alpha", size=0.3)
    effects = [sparks, model(slider, animation="up", opacity=0)][::order]
    run = play(backend, camera={"position": [0, 1, 5], "target": [0, 1, 0]}, effects=effects)
    run.step(30)
    places, ages = run.read("p.position"), run.read("p.age")
    assert np.abs(run.read("p.velocity") - (0, 2, 1)).max() < 1e-3 and places[:, 2] == pytest.approx(
        ages, abs=1e-4
    )
    assert np.histogram2d(*places[:, :2].T, 2, [[-1.001, 1.001], [-0.001, 2.001]])[0] == pytest.approx(
        np.full((2, 2), 750), abs=90
    )
    assert rgb(run.picture((32, 32)), 16, 16) == pytest.approx([0, 255, 0], abs=2)
    run.effect("m").stop()
    run.step(5)
    assert run.read("p.age").min() > 0.08


def test_particles_morph_onto_it_and_keep_with_it(play, backend, slider):
    morph = {"targets": [{}, {"model": "m"}], "amount": "4 * t"}
    run = play(
        backend,
        effects=[
            {"type": "particles", "name": "p", "count": 999, "morph": morph},
            model(slider, animation="up"),
        ],
    )
    run.step(45)
    places = run.read("p.position")
    assert np.array([places.min(axis=0), places.max(axis=0)]) == pytest.approx(
        np.array([[-1, 0.5, 0], [1, 2.5, 0]]), abs=0.02
    )


def test_particles_are_born_on_a_cloth(play, backend):
    sparks = particle(count=60, emitter={"shape": "mesh", "model": "cloth", "rate": 120, "inherit": 1})
    run = play(
        backend,
        forces=[GRAVITY],
        effects=[sparks, {"type": "cloth", "resolution": 4, "size": [1, 0.02]}],
    )
    run.step(30)
    assert run.read("p.position")[:, 1] == pytest.approx(run.read("cloth.position")[:, 1].mean(), abs=0.06)


def test_it_seeks_exactly(play, backend, slider):
    cues = [{"time": 0.9, "animation": "turn", "then": "up"}]
    sparks = particle(count=99, emitter={"shape": "mesh", "model": "m", "rate": 99, "inherit": 1})
    run = play(backend, duration=3, effects=[sparks, model(slider, animation="right", cues=cues)])
    run.step(65)
    played = {name: run.read(name) for name in run.channels}
    for _ in range(2):
        run.step(9)
        run.seek(65 / 60)
        assert all(np.array_equal(run.read(name), rows) for name, rows in played.items())
    assert 60 in run._simulation.upkeep.checkpoints.saved


def test_its_file_can_change_under_particles(play, backend, slider, tmp_path):
    (tmp_path / "far.obj").write_text("v 9 0 0\nv 9 1 0\nv 9 0 1\nf 1 2 3")
    run = play(
        backend,
        effects=[particle(count=9, emitter={"shape": "mesh", "model": "m", "rate": 600}), model(slider)],
    )
    run.step()
    run.set("m.file", str(tmp_path / "far.obj"))
    run.step()
    assert run.read("p.position")[:, 0] == pytest.approx(9)


def test_the_character_plays_its_node_clips(play):
    with pytest.warns(RuntimeWarning, match="colormap.png' is missing"):
        run = play(effects=[model(sample("meshes/character.glb"), animation="walk", size=2)])
    before = run.read("m.position")
    run.step(10)
    assert 0.1 < np.abs(run.read("m.position") - before).max() < 1.5


@pytest.mark.parametrize(
    ("keys", "other", "message"),
    [
        ({"animation": "Right"}, {}, "no clip 'Right'; did you mean 'right'?"),
        ({"cues": [{"animation": "up"}]}, {}, "needs a time or an event"),
        ({}, {"follow": "m.hnad"}, "did you mean 'hand'?"),
        ({}, {"shape": "mesh", "model": "p"}, "no model or cloth is named 'p'"),
        ({}, {"model": "m"}, "`shape: mesh` goes together"),
    ],
)
def test_mistakes_are_named(refusal, slider, keys, other, message):
    assert message in refusal(effects=[model(slider, **keys), particle(emitter=other)])


def test_play_names_a_wrong_clip(play, slider):
    with pytest.raises(kinescene.KinesceneError, match="did you mean 'up'"):
        play("cpu", effects=[model(slider)]).effect("m").play("upp")


def test_a_clip_played_backward_starts_from_its_end(play, slider):
    run = play("cpu", effects=[model(slider, animation="right", speed=-1, loop=False)])
    assert [hand_after(run, steps)[0] for steps in (15, 60)] == pytest.approx([0.75, 0], abs=1e-5)


@pytest.mark.parametrize(
    "keys", [{"opacity": 0.3}, {"material": {"lit": False, "color": [1, 1, 1, 0.3]}}], ids=str
)
def test_it_fades_by_its_opacity(look_at, slider, keys):
    greens = look_at(slider, **keys)[..., 1]
    assert set(greens.ravel()) == {149}  # 0.3 in sRGB.


def test_an_unseen_model_sheds_its_materials_colour(play, backend, slider):
    sparks = particle(
        count=999, emitter={"shape": "mesh", "model": "m"}, color="source", blend="alpha", size=0.5
    )
    run = play(backend, effects=[sparks, model(slider, opacity=0, material={"color": "#ff80ff"})])
    assert rgb(run.picture((32, 32)), 16, 16) == pytest.approx([0, 128, 0], abs=1)
