"""Scenes inside scenes: names, vars, forces, pools, errors and edits."""

import numpy as np
import pytest
import yaml

import kinescene
from kinescene.runtime.playback import simulation_of
from kinescene.scene.edits import Edit
from kinescene.scene.expansion import library
from kinescene.scene.saving import edited_files
from support import FLOOR, GRAVITY

DOT = {"type": "particles", "name": "dot", "count": 1}
BURST = DOT | {
    "lifetime": 0.25,
    "emitter": {"velocity": "vec3(var('speed'), 0, 0)", "bursts": [{"count": 1}]},
}
COUNT = {"set": "vars.n", "to": "var('n') + 1"}


@pytest.fixture
def inner(tmp_path):
    def inner(name="inner", **keys):
        (path := tmp_path / f"{name}.yaml").parent.mkdir(exist_ok=True)
        path.write_text(yaml.safe_dump(keys, sort_keys=False))
        return f"{name}.yaml"

    return inner


def test_copies_nest_with_their_own_places_scales_and_times(inner, play, backend):
    inner(effects=[DOT | {"emitter": {"position": [1, 0, 0], "velocity": [0, 1, 0]}}])
    row = {"name": "row", "scene": "inner", "repeat": 2, "spacing": [0, 0, 5], "scale": 3, "start": 0.25}
    entry = {"scene": inner("middle", instances=[row]), "position": [10, 0, 0], "rotation": 90, "scale": 2}
    run = play(backend, instances=[entry | {"start": 0.25}])
    run.step(29)
    assert not len(run.read("middle/row/1/dot.position"))
    run.step(31)
    for copy in (0, 1):
        assert run.read(f"middle/row/{copy}/dot.position")[0] == pytest.approx([7, 6, 10 * copy], abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "defaults", "inside", "outside"),
    [
        ({}, {}, [1, -9.8], [0, -9.8]),
        ({"takes": "colliders"}, {}, [1, 0], [0, -9.8]),
        ({}, {"takes": []}, [1, 0], [0, -9.8]),
        ({"takes": "forces", "shares": "forces"}, {"takes": []}, [1, -9.8], [1, -9.8]),
    ],
)
def test_forces_pass_in_and_out_as_it_says(inner, play, backend, keys, defaults, inside, outside):
    scene = inner(effects=[DOT], forces=[{"type": "gravity", "value": [1, 0, 0]}], as_instance=defaults)
    instances = [{"name": "a", "scene": scene} | keys]
    (run := play(backend, forces=[GRAVITY], effects=[DOT], instances=instances)).step(60)
    assert run.read("a/dot.velocity")[0, :2] == pytest.approx(inside, abs=1e-3)
    assert run.read("dot.velocity")[0, :2] == pytest.approx(outside, abs=1e-3)


def test_a_shared_collider_holds_the_outer_scenes_bodies_where_it_is_placed(inner, play, backend):
    table = {
        "scene": inner(colliders=[{"type": "box"}]),
        "position": [0, 1, 0],
        "scale": 2,
        "shares": "colliders",
    }
    ball = {"type": "bodies", "bodies": [{"shape": "sphere", "position": [0, 3, 0]}]}
    (run := play(backend, forces=[GRAVITY], effects=[ball], instances=[table])).step(90)
    assert run.read("bodies.center")[0] == pytest.approx([0, 2.5, 0], abs=0.01)


def test_vars_are_given_followed_set_and_shown(inner, write):
    label = {"type": "text", "name": "label", "text": "{word} {size}"}
    scene = inner(vars={"size": {"value": 1, "range": [0, 5]}, "word": "Hi", "tint": "red"}, effects=[label])
    instances = [
        {"name": "a", "scene": scene, "vars": {"size": "2 * var('size')", "word": "red"}},
        {"name": "b", "scene": scene, "vars": {"tint": "blue"}},
    ]
    run = kinescene.load(write(None, vars={"size": 4}, instances=instances), overrides={"b/vars.word": "Ho"})
    run.set("b/vars.size", 3)
    run.step()
    assert [run.get(f"{each}/vars.size") for each in "ab"] == [5, 3] and run.get("b/vars.tint") == (
        0,
        0,
        1,
        1,
    )
    tick = simulation_of(run).tick
    assert [tick.signals("filled", f"{each}\n{{word}} {{size}}", 0) for each in "ab"] == ["red 5", "Ho 3"]


def test_a_value_is_set_and_got_in_the_instances_own_lengths(inner, play, backend):
    scene = inner(effects=[DOT | {"count": 99, "emitter": {"rate": 60, "position": [1, 0, 0], "speed": 0}}])
    run = play(backend, instances=[{"name": "a", "scene": scene, "scale": 2}])
    assert run.get("a/dot.emitter.position") == (1, 0, 0)
    run.set("a/dot.emitter.position.y", 3, jump=True)
    run.set("a.position", [0, 0, 7], jump=True)
    run.step(5)
    assert (
        run.read("a/dot.position")[-1] == pytest.approx([2, 6, 7])
        and run.get("a/dot.emitter.position.y") == 3
    )
    run.set("a/dot.emitter.speed", [1, 2])
    assert run.get("a/dot.emitter.speed") == (1, 2)


def test_an_instance_follows_a_body(inner, play, backend):
    scene = inner(effects=[DOT | {"emitter": {"rate": 60, "position": [0, 1, 0]}}])
    cart = {"type": "bodies", "name": "cart", "bodies": [{"velocity": [2, 0, 0]}]}
    (run := play(backend, effects=[cart], instances=[{"name": "a", "scene": scene, "follow": "cart"}])).step(
        60
    )
    assert run.read("a/dot.position")[0] == pytest.approx([2, 1, 0], abs=0.04)


def test_its_logic_is_its_own_and_the_outer_scene_hears_it(inner, play, backend):
    rules = [
        {
            "in": "there",
            "event": "zone.enter",
            "do": [{"state": "gone"}, {"fire": "taken", "position": [0, 1, 0]}],
        },
        {"event": "zone.enter", "do": {"set": "vars.at", "to": "event('zone.enter').velocity"}},
    ]
    coin = inner(
        "coin", vars={"at": [0, 0, 0]}, state="there", sensors=[{"name": "zone", "size": 0.2}], rules=rules
    )
    coins = {
        "name": "coins",
        "scene": coin,
        "repeat": 3,
        "spacing": [2, 0, 0],
        "rotation": 90,
        "watches": "ball",
    }
    ball = {
        "type": "bodies",
        "name": "ball",
        "bodies": [{"size": 0.1, "position": [0, -1, 0], "velocity": [0, 4, 0]}],
    }
    keep = {"set": "vars.last", "to": "event('coins/taken').position"}
    keys = {"vars": {"n": 0, "last": [0, 0, 0]}, "rules": [{"event": "coins/taken", "do": [COUNT, keep]}]}
    (run := play(backend, effects=[ball], instances=[coins], **keys)).step(60)
    assert [run.get(f"coins/{k}/state") for k in range(3)] == ["gone", "gone", "there"] and run.get(
        "vars.n"
    ) == 2
    assert run.get("vars.last") == pytest.approx((-1, 2, 0), abs=1e-5)
    assert run.get("coins/0/vars.at") == pytest.approx((4, 0, 0), abs=1e-4)


def pooled(inner, **keys):
    scene = inner(vars={"speed": 1, "n": 0}, effects=[BURST], rules=[{"do": COUNT}])
    return {"instances": [{"name": "boom", "scene": scene, "pool": 2}]} | keys


def test_copies_are_spawned_freed_and_taken_again_oldest_first(inner, play, backend):
    run, finished = play(backend, **pooled(inner)), []
    run.on("boom.finished", finished.append)
    run.step(5)
    assert not len(run.read("boom/0/dot.position")) and run.get("boom/0/vars.n") == 0
    names = [run.spawn("boom", (k, 0, 0), rotation=90, vars={"speed": 6}) for k in range(3)]
    run.step(10)
    assert names == ["boom/0", "boom/1", "boom/0"] and run.get("boom/0/vars.n") == 1
    assert run.read("boom/0/dot.position")[0] == pytest.approx([2, 1, 0], abs=1e-4)
    run.step(20)
    assert len(finished) == 2 and run.spawn("boom") == "boom/0"
    run.step(6)
    assert run.read("boom/0/dot.position").tolist() == [pytest.approx([0.1, 0, 0], abs=1e-4)]
    assert run.get("boom/0/vars.n") == 1


def turret(inner):
    """It never finishes by itself."""
    return inner(
        vars={"n": 0},
        events=[{"name": "tick", "time": 0, "every": 0.1}],
        rules=[{"event": "tick", "do": COUNT}],
        colliders=[{"type": "sphere", "name": "base"}],
        sensors=[{"name": "range", "shape": "sphere", "radius": 3}],
        effects=[DOT | {"count": 99, "lifetime": 0.2, "emitter": {"rate": 60, "position": [0, 2, 0]}}],
    )


def met_at(run, x, **keys):
    return (hit := run.cast_ray((x, 9, 0), (0, -1, 0), **keys)) and hit.target


@pytest.mark.parametrize("is_pooled", [False, True])
def test_a_stopped_instance_plays_out_and_is_gone_and_starts_afresh(inner, play, backend, is_pooled):
    entry = {"name": "t", "scene": turret(inner)}
    run, name = (
        play(backend, instances=[entry | ({"pool": 2} if is_pooled else {})]),
        "t/0" if is_pooled else "t",
    )
    run.spawn("t") if is_pooled else None
    run.step(27)
    run.effect(name).stop()
    run.step(5)
    assert (
        len(run.read(f"{name}/dot.position"))
        and met_at(run, 0, among="t") == met_at(run, 0) == f"{name}/base"
    )
    run.step(20)
    assert (
        not len(run.read(f"{name}/dot.position"))
        and met_at(run, 0) is None
        and run.get(f"{name}/vars.n") == 5
    )
    assert (run.spawn("t") if is_pooled else run.effect("t").start() or "t") == name
    run.step(9)
    assert run.get(f"{name}/vars.n") == 2 and met_at(run, 0) == f"{name}/base"


def test_one_that_is_not_present_does_nothing_until_it_is(inner, play):
    (run := play("cpu", instances=[{"name": "t", "scene": turret(inner), "present": False}])).step(9)
    assert (len(run.read("t/dot.position")), run.get("t/vars.n"), met_at(run, 0)) == (0, 0, None)
    run.set("t.present", True)
    run.step(9)
    assert len(run.read("t/dot.position")) and run.get("t/vars.n") and met_at(run, 0) == "t/base"


def test_a_spawned_copy_is_moved_and_forgets_what_was_set_in_it(inner, play):
    run = play(
        "cpu",
        instances=[{"name": "t", "scene": inner(vars={"k": 1}, colliders=[{"type": "box"}]), "pool": 1}],
    )
    run.spawn("t", (2, 0, 0))
    assert run.get("t/0.position") == (2, 0, 0)
    run.set("t/0.position.x", -3)
    run.set("t/0/vars.k", 7)
    run.step()
    assert (met_at(run, 2), met_at(run, -3)) == (None, "t/0/box")
    assert run.get(f"{run.spawn('t')}/vars.k") == 1


@pytest.mark.parametrize("space", ["3d", "2d"])
def test_smoke_is_drawn_where_its_instance_has_turned_it(inner, play, gl_backend, space):
    source = {"shape": "sphere", "radius": 0.3, "position": [0, 1.5, 0], "temperature": 0}
    smoke = {"type": "smoke", "resolution": 12, "size": [1, 2, 1], "position": [0, 1, 0], "sources": [source]}
    entry = {"scene": inner(effects=[smoke]), "rotation": 90, "position": [0, 1, 0]}
    (
        run := play(gl_backend, space=space, camera={"height": 6, "position": [0, 0, 9]}, instances=[entry])
    ).step(10)
    light = run.picture((60, 60))[..., :3].sum(axis=2)
    middle = [(light * axis).sum() / light.sum() for axis in np.indices(light.shape)]
    assert middle == pytest.approx([29.5 - 10, 29.5 - 15], abs=1.5)


def test_spawning_seeks_and_replays_exactly(inner, write, backend, tmp_path):
    action = {"spawn": "boom", "position": "vec3(t, 0, 0)", "vars": {"speed": "3 * t"}}
    events = [{"name": "go", "time": 0.1, "every": 0.4}]
    path = write(None, **pooled(inner, events=events, rules=[{"event": "go", "do": action}], duration=9))

    def state_of(run):
        return [run.read(f"boom/{k}/dot.position").tolist() for k in range(2)]

    run, seen = kinescene.load(path, backend=backend), {}
    for step in range(1, 151):
        run.step()
        seen[step] = state_of(run)
    assert seen[132][0] == [pytest.approx([2.1 + 6.3 * 0.1, 0, 0], abs=1e-3)]
    for step in (10, 132, 62, 85, 135):
        run.seek(step / 60)
        assert state_of(run) == seen[step]
    (live := kinescene.load(path, backend=backend, record=tmp_path / "take.jsonl")).step(8)
    live.spawn("boom", (0, 5, 0), vars={"speed": -2})
    live.step(4)
    live.close()
    (replay := kinescene.load(path, backend=backend, performance=tmp_path / "take.jsonl")).step(12)
    assert state_of(replay) == state_of(live) and state_of(live)[1]


@pytest.mark.parametrize("name", ["explosion", pytest.param("car", marks=pytest.mark.slow)])
def test_spawning_compiles_nothing(play, gl_backend, monkeypatch, name):
    from pyglet import gl

    instances = [{"scene": name, "pool": 4, "touches": name}]
    run = play(gl_backend, instances=instances, forces=[GRAVITY], colliders=[FLOOR])
    run.warm_up((32, 32))
    device = simulation_of(run).device
    before = gl.glCreateProgram()
    for k in range(6):
        run.spawn(name, (4 * k, 0, 0), rotation=[0, 20 * k, 0], vars={"tint": "blue"})
        run.step(3)
        run.picture((32, 32))
    assert device and gl.glCreateProgram() == before + 1


def test_copies_that_are_batched_keep_their_own_colours(inner, play, gl_backend):
    scene = inner(vars={"tint": "red"}, effects=[DOT | {"size": 2, "softness": 0, "color": "var('tint')"}])
    row = {"name": "row", "scene": scene, "repeat": 5, "spacing": [2, 0], "position": [-4, 0]}
    (run := play(gl_backend, space="2d", instances=[row])).set("row/3/vars.tint", "blue")
    run.step()
    assert run.picture((50, 50))[25, 5::10, 2].tolist() == [0, 0, 0, 255, 0]


def test_copies_that_step_as_one_each_feel_their_own_forces_in_their_own_frame(inner, play, gl_backend):
    forces = [{"type": "attractor", "position": [1, 0, 0]}, {"type": "drag", "wind": [0, 1, 0]}]
    (alone := play(gl_backend, effects=[DOT], forces=forces)).step(20)
    scene = inner(effects=[DOT], forces=forces)
    instances = [
        {"name": f"a{k}", "scene": scene, "position": [k, 0, 0], "rotation": 90 * k} for k in range(5)
    ]
    (run := play(gl_backend, instances=instances)).step(20)
    x, y, _ = alone.read("dot.position")[0]
    for k in range(5):
        place = k + (x + 1j * y) * 1j**k
        assert run.read(f"a{k}/dot.position")[0] == pytest.approx([place.real, place.imag, 0], abs=1e-3)


def test_three_cars_collide(play, backend):
    def places(**keys):
        cars = [
            {
                "name": name,
                "scene": "car",
                "position": [x, 0, 0],
                "rotation": [0, turn, 0],
                "vars": {"speed": speed},
            }
            | keys
            for name, x, turn, speed in (("a", -3, 0, 3), ("b", 0, 0, 0), ("c", 3, 180, 3))
        ]
        (run := play(backend, forces=[GRAVITY], colliders=[FLOOR], instances=cars)).step(75)
        return [run.read(f"{name}/car.center")[0, 0] for name in "abc"]

    a, b, c = places(touches=["a", "b", "c"])
    assert b - a > 1.9 and c - b > 1.9 and c - a < 5
    assert np.ptp(places()) < 1


@pytest.mark.parametrize("name", library())
def test_the_library_plays_alone_and_placed(cli, play, name):
    assert cli("check", f"library/{name}")[::2] == (0, "") and f"{name}: " in cli("list")[1]
    for space in ("3d", "2d")[: 1 + (name not in ("car", "bridge", "flag"))]:
        assert play("cpu", space=space, instances=[{"scene": name, "scale": 0.5}]).get(f"{name}.scale") == 0.5


@pytest.mark.slow
@pytest.mark.parametrize("name", library())
def test_a_library_scene_looks_the_same_moved_and_scaled_with_its_camera(play, gl_backend, name):
    def picture(x, scale):
        camera = {"position": [x, 2 * scale, 7 * scale], "target": [x, scale, 0]}
        world = {"forces": [{"type": "gravity", "value": [0, -9.8 * scale, 0]}], "colliders": [FLOOR]}
        entry = {"scene": name, "position": [x, 0, 0], "scale": scale}
        (run := play(gl_backend, instances=[entry], camera=camera, **world)).step(20)
        return run.picture((96, 54))[..., :3].astype(float)

    near, far = picture(0, 1), picture(5, 2)
    assert near.sum() > 0 and np.abs(near - far).sum() < 0.2 * near.sum()


def test_files_are_found_from_its_own_folder_and_its_camera_stays_behind(inner, play, tmp_path):
    keys = {"background": "red", "camera": {"fov": 9}, "post": [{"type": "bloom"}], "preview": "nowhere.yaml"}
    inner("rocket/rocket", effects=[{"type": "image", "image": "fin.png", "size": 99}], **keys)
    from PIL import Image

    Image.new("RGB", (2, 2), "lime").save(tmp_path / "rocket/fin.png")
    run = play(instances=[{"scene": "rocket"}])
    assert run.picture((8, 8))[4, 4, :3].tolist() == [0, 255, 0] and run.get("camera.fov") == 45


@pytest.mark.parametrize(
    ("text", "entry", "message"),
    [
        (
            "effects:\n- {type: particles, sise: 1}",
            "",
            r"inner.yaml:2, placed by .*scene0.yaml:3: effects.sise: unknown",
        ),
        ("effects:\n- {type: particles, sise: 1}", "pool: 9", r"^[^\n]*did you mean 'size'\?$"),
        (
            "forces:\n- {type: drag, affects: dot}",
            "",
            r"inner.yaml:2, placed by .*no effect or instance is named 'a/dot'",
        ),
        ("effects: [", "", r"inner.yaml:\d, placed by .*scene0.yaml:3"),
        ("efects: []", "", "placed by .*did you mean 'effects'"),
        ("space: 2d", "", "only in another 2D one"),
        ("instances: [{scene: inner}]", "", "cannot lie inside itself: inner.yaml -> inner.yaml"),
        ("vars: {tint: red}", "vars: {tnit: blue}", r"scene0.yaml:3: vars: .*did you mean 'tint'"),
        ("vars: {size: 1}", "vars: {size: red}", r"scene0.yaml:3: .*is not a number"),
        ("vars: {}", "postion: [0, 0, 0]", "did you mean 'position'"),
        ("vars: {}", "repeat: 3", "need a `spacing`"),
        ("vars: {}", "pool: 2000", "at most 1,024 instances"),
        ("vars: {}", "scale: 0", "scale: must be at least"),
        ("vars: {}", "touches: b", "no effect or instance is named 'b'"),
        ("rules: [{do: {set: fog, to: 1}}]", "", "an instance has no 'fog'"),
        ("rules: [{do: {spawn: b}}]", "", "no instance with a pool"),
    ],
)
def test_an_error_names_both_files(write, tmp_path, text, entry, message):
    (tmp_path / "inner.yaml").write_text(text)
    outer = write(
        f"effects: [{{type: particles, name: dot}}]\ninstances:\n- {{name: a, scene: inner.yaml, {entry}}}"
    )
    with pytest.raises(kinescene.SceneError, match=message):
        kinescene.load(outer, backend="cpu")


def test_nesting_has_a_limit(inner, play):
    for depth in range(9):
        inner(f"level{depth}", instances=[{"scene": f"level{depth - 1}"}] * bool(depth))
    assert play("cpu", instances=[{"scene": "level7"}]).get("level7.scale") == 1
    with pytest.raises(kinescene.SceneError, match="nest at most 8 deep"):
        play("cpu", instances=[{"scene": "level8"}])


def test_a_plugin_that_does_not_place_itself_is_refused_unless_unmoved(inner, play):
    class Mine(kinescene.Effect):
        pass

    scene = inner(effects=[{"type": "mine"}])
    play("cpu", plugins=[Mine], instances=[{"scene": scene, "start": 1}]).step()
    with pytest.raises(kinescene.SceneError, match="cannot be moved"):
        play("cpu", plugins=[Mine], instances=[{"scene": scene, "rotation": 1}])


def test_a_script_in_an_instance_has_that_instances_names(inner, play):
    class Counter(kinescene.Script):
        def on_events(self, events):
            if [event.name for event in events] == ["go"]:
                self.scene.set("vars.n", self.scene.evaluate("var('n') + 1") + self.scene.time)

    scene = inner(vars={"n": 0}, events=[{"name": "go", "time": 0.5}], scripts=[{"type": "counter"}])
    instances = [{"name": name, "scene": scene, "start": start} for name, start in (("a", 0.25), ("b", 2))]
    (run := play("cpu", plugins=[Counter], instances=instances)).step(60)
    assert (run.get("a/vars.n"), run.get("b/vars.n")) == (1.5, 0)


def test_an_edit_is_saved_to_the_file_that_it_belongs_to(write, tmp_path):
    (file := tmp_path / "inner.yaml").write_text(
        "vars: {tint: red}\neffects: [{type: particles, size: 1}]  # Mine.\n"
    )
    outer = write("instances:\n- {name: a, scene: inner}\n- {name: b, scene: inner}\n")
    edits = [
        Edit("set", ("effects", 1, "size"), 2),
        Edit("set", ("instances", 0, "vars", "tint"), "blue"),
        Edit("add", ("effects",), {"type": "boids"}),
    ]
    saved = {path.name: data.decode() for path, data in edited_files(outer, edits).items()}
    assert saved[file.name] == file.read_text().replace("size: 1", "size: 2")
    assert yaml.safe_load(saved[outer.name]) == {
        "instances": [
            {"name": "a", "scene": "inner", "vars": {"tint": "blue"}},
            {"name": "b", "scene": "inner"},
        ],
        "effects": [{"type": "boids"}],
    }
