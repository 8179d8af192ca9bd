"""A scene among an arcade game's sprites."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest

import kinescene
from kinescene.gpu.context import current_device
from support import GRAVITY, ROOT, lit, particle

SIZE = (200, 100)
DOT = {"size": 0.2, "softness": 0, "blend": "alpha", "color": "white"}
BURST = {"bursts": [{"event": "hit", "count": 1}]}


@pytest.fixture
def arcade():
    current_device()
    import arcade

    return arcade


@pytest.fixture
def screen(arcade):
    """Run some drawing through a camera, and give the picture."""
    context = current_device().window.ctx
    target = context.framebuffer(color_attachments=[context.texture(SIZE)])

    def screen(*drawings, viewport=(0, 0, *SIZE), **camera):
        with arcade.Camera2D(arcade.LBWH(*viewport), render_target=target, **camera).activate():
            target.clear(color=(0, 0, 0, 255))
            for drawing in drawings:
                drawing.draw()
        return np.frombuffer(target.read(components=4), np.uint8).reshape(*SIZE[::-1], 4)[::-1]

    return screen


@pytest.fixture
def start(backend):
    def start(*effects, **keys):
        effects = effects or [particle(count=99, emitter=BURST, **DOT)]
        scene = {"space": "2d", "events": [{"name": "hit"}], "effects": effects, **keys}
        return kinescene.Layer(kinescene.load(scene, backend=backend), pixels_per_meter=50)

    return start


@pytest.fixture
def sprites(arcade):
    def sprites(*boxes, color=(255, 255, 255)):
        """Each box is a width, a height, x and y."""
        found = arcade.SpriteList()
        found.extend([arcade.SpriteSolidColor(*box, color) for box in boxes])
        return found

    return sprites


def run(layer, frames, each=lambda: None):
    for _ in range(frames):
        each()
        layer.update(1 / 60)


@pytest.mark.parametrize(
    "camera",
    [
        {"position": (1000, 520)},
        {"position": (990, 510), "zoom": 2.5},
        {"position": (1020, 510), "zoom": 1.3, "up": (0.6, 0.8)},
        {"position": (1000, 490), "viewport": (90, 20, 80, 70)},
    ],
    ids=["scrolled", "zoomed", "turned", "in a viewport"],
)
def test_a_particle_is_drawn_where_a_sprite_at_its_place_is(start, screen, sprites, camera):
    layer = start()
    layer.fire("hit", (1010, 505), scale=2)
    run(layer, 1)
    ours, theirs = (lit(screen(each, **camera), 128) for each in (layer, sprites((20, 20, 1010, 505))))
    assert np.mean(ours, axis=1) == pytest.approx(np.mean(theirs, axis=1), abs=0.6)
    assert len(ours[0]) == pytest.approx(len(theirs[0]) * math.pi / 4, rel=0.2)


def test_layers_lie_between_sprite_lists(start, screen, sprites):
    below, above = start(), start(post=[{"type": "bloom", "strength": 0}])
    below.fire("hit", (100, 50), color="red", scale=6)
    above.fire("hit", (100, 50), color="blue", scale=2)
    for layer in (below, above):
        run(layer, 1)
    ground, middle, top = (
        sprites((80, 80, 100, 50)),
        sprites((40, 40, 100, 50), color=(0, 255, 0)),
        sprites((4, 4, 100, 50)),
    )
    row = screen(ground, below, middle, above, top)[50, :, :3]
    colors = [[0, 0, 0], [255] * 3, [255, 0, 0], [0, 255, 0], [0, 0, 255], [255] * 3]
    assert row[[10, 65, 75, 85, 95, 100]].tolist() == colors


def test_places_and_velocities_are_in_pixels(start):
    layer = start()
    layer.set("p.emitter.position", (25, 0), jump=True)
    layer.fire("hit", (100, 200), velocity=(60, 0))
    run(layer, 30)
    assert layer.read("p.position")[0] == pytest.approx([155, 200], abs=0.01)
    layer.set("anchors", [{"name": "a", "position": {"keys": [[0, (50, 0)], [1, (150, 0), "step"]]}}])
    assert layer.get("a.position") == (100, 0)
    assert layer.get("p.emitter.position") == (25, 0) and layer.scene.get("p.emitter.position") == (0.5, 0, 0)


def test_rays_and_overlaps_give_sprites_where_they_now_are(start, sprites):
    layer, walls, heard = start(), sprites((20, 200, -200, 0), (20, 200, 200, 0)), []
    layer.add_colliders(walls)
    assert layer.cast_ray((0, 0), (1, 0)) == (walls[1], None, (190, 0), (-1, 0), pytest.approx(190))
    assert layer.cast_ray((0, 0), (1, 0), 189) is None and layer.cast_ray((200, 0), (1, 0)) is None
    assert layer.cast_ray((200, 100), (0, -1)).distance == pytest.approx(0, abs=1e-6)
    walls[1].angle = 90
    run(layer, 2)  # With nothing alive, it is idle.
    assert layer.cast_ray((0, 0), (1, 0), among="sprites").distance == pytest.approx(100)
    assert layer.overlaps((250, 0)) == layer.overlaps((0, 0), 101) == [(walls[1], None)]
    assert layer.overlaps((0, 50), size=(378, 70)) == []
    layer.overlaps((0, 50), size=(382, 70), then=heard.append)
    run(layer, 1)
    assert heard == [[(walls[0], None)]]


def test_bodies_are_commanded_and_heard_in_pixels(start, sprites):
    layer = start({"type": "bodies", "bodies": [{"name": "crate", "size": 0.4, "mass": 2, "pool": 2}]})
    walls = sprites((20, 200, -200, 0), (20, 200, 200, 0))
    layer.add_colliders(walls, moving=False)
    bodies, heard = layer.effect("bodies"), []
    bodies.on("collision", heard.append)
    bodies.push(bodies.add("crate", (100, 0), velocity=(50, 0)), (100, 0))
    run(layer, 30)
    assert bodies.cast_ray((0, 0), (1, 0)).distance == pytest.approx(140, abs=0.1)
    run(layer, 30)
    layer.scene.wait()
    assert [(each.other, round(each.speed)) for each in heard] == [(walls[1], 100)]
    assert heard[0].position[0] == pytest.approx(190, abs=1)


@pytest.mark.parametrize("name", ["ship", "p"], ids=["an anchor", "an effect"])
def test_an_emitter_follows_a_sprite_until_it_is_removed(start, sprites, name):
    emitter = {"rate": 600, "position": [0, -0.2], **({"follow": "ship"} if name == "ship" else {})}
    layer, ships = (
        start(particle(count=999, emitter=emitter), anchors=[{"name": "ship"}]),
        sprites((9, 9, 300, 40)),
    )
    (ship,) = ships
    ship.angle, ship.change_x = 90, 2  # Its nose is to the right.
    layer.follow(name, ship)
    run(layer, 1)
    run(layer, 30, ships.update)
    ship.remove_from_sprite_lists()
    run(layer, 5)
    expected = np.column_stack([290 + np.arange(1, 301) / 5, np.full(300, 40)])
    assert layer.read("p.position")[10:] == pytest.approx(expected, abs=0.01)


def drop(layer, places, frames=60):
    for place in places:
        layer.fire("hit", place)
    run(layer, frames)
    return layer.read("p.position")


@pytest.mark.slow_on("cpu")
@pytest.mark.slow
def test_a_tile_maps_walls_hold_particles_and_bodies(start, arcade):
    walls = arcade.load_tilemap(":resources:tiled_maps/map.json", scaling=0.25).sprite_lists["Platforms"]
    crate = {"type": "bodies", "bodies": [{"size": 0.3, "position": [0.9, 1.5]}]}
    layer = start(particle(count=99, emitter=BURST), crate, forces=[GRAVITY])
    layer.add_colliders(walls, moving=False)
    places = drop(layer, [(x, 300) for x in range(5, int(max(wall.right for wall in walls)), 16)], 150)
    assert len(places) > 20
    for x, y in places.tolist():
        assert arcade.get_sprites_at_point((x, y - 0.5), walls) and not arcade.get_sprites_at_point(
            (x, y + 0.5), walls
        )
    assert layer.read("bodies.center")[0, 1] == pytest.approx(32 + 7.5, abs=0.5)


def test_a_hit_box_may_be_turned_scaled_or_hollow(start, sprites, arcade):
    layer, shapes = start(forces=[GRAVITY]), sprites((10, 10, 0, 0), (10, 10, 200, 0))
    cup = [(-20, 20), (0, -5), (20, 20), (20, -10), (-20, -10)]
    shapes[0].hit_box = arcade.hitbox.RotatableHitBox(cup)
    shapes[1].scale, shapes[1].angle = (2, 8), 90
    layer.add_colliders(shapes, friction=0.3)
    assert drop(layer, [(9, 40), (235, 40)], 120) == pytest.approx(np.array([[0, -5], [235, 10]]), abs=0.3)


def test_a_moving_sprite_throws_particles(start, sprites):
    layer, bats = start(), sprites((4, 40, 0, 0))
    layer.add_colliders(bats, bounce=1)
    bats[0].change_x = 9
    layer.fire("hit", (100, 0))
    run(layer, 20, bats.update)
    assert layer.read("p.velocity")[0] == pytest.approx([2 * 9 * 60, 0], abs=0.5)


@pytest.mark.parametrize("moving", [False, True])
def test_sprites_that_come_and_go_are_noticed(start, sprites, moving):
    layer, floors = start(forces=[GRAVITY]), sprites((40, 10, 0, 0))
    colliders = layer.add_colliders(floors, moving=moving)
    assert drop(layer, [(0, 20)], 30)[0, 1] == pytest.approx(5, abs=0.1)
    floors.pop()
    floors.extend(sprites(*[(40, 10, 40 * k, -50) for k in range(200)]))
    assert drop(layer, [], 40)[0, 1] == pytest.approx(-45, abs=0.1)
    colliders.remove()
    assert drop(layer, [], 30)[0, 1] < -100


def test_sprites_can_kill_and_can_spare_an_effect(start, sprites):
    layer = start(*(particle(name=name, emitter=BURST) for name in "pq"), forces=[GRAVITY])
    layer.add_colliders(sprites((40, 10, 0, 0)), kills=True, affects="p")
    assert not len(drop(layer, [(0, 20)])) and layer.read("q.position")[0, 1] < -100


@pytest.mark.parametrize("backend", ["compute", "feedback"])
def test_an_idle_layer_runs_and_draws_nothing(start, screen, sprites):
    from kinescene.gpu.driver.counting import counting_calls

    layer = start(particle(count=100_000, emitter=BURST, lifetime=0.1, trail={}), post=[{"type": "bloom"}])
    layer.add_colliders(sprites((9, 9, 0, 0)))
    for _ in range(2):
        layer.fire("hit", (100, 50))
        run(layer, 2)
        assert len(lit(screen(layer))[0])
        run(layer, 9)
        with counting_calls() as calls:
            run(layer, 1)
            layer.draw()
        assert not [
            name
            for name in calls
            if name.startswith(("glDrawArrays", "glDrawElements", "glDispatch", "glClear"))
        ]


@pytest.mark.slow
def test_after_a_warm_up_nothing_is_compiled_and_nothing_shows_of_it(start, screen, sprites, monkeypatch):
    emitters = [BURST | {"name": "a", "lifetime": 0.1}, {"parent": "a", "each": 1}]
    effects = [
        particle(count=99, emitter=None, emitters=emitters, **DOT),
        particle(
            name="q", count=9, lifetime=1, emitter={"rate": 0, "per_meter": 9, "shape": "ring"}, lit=True
        ),
        {"type": "boids", "count": 9, "autostart": False},
        {"type": "bodies", "bodies": [{"name": "crate", "pool": 2}]},
    ]
    layer, heard, kind = start(*effects, post=[{"type": "bloom"}]), [], type(current_device())
    layer.add_colliders(sprites((9, 9, 0, 0)))
    layer.effect("bodies").on("collision", heard.append)
    built, build = [], kind.program
    monkeypatch.setattr(kind, "program", lambda *given: built.append(given[1]) or build(*given))
    assert not len(lit(screen(SimpleNamespace(draw=layer.warm_up)))[0])
    rehearsed = len(built)
    run(layer, 2)
    assert not len(lit(screen(layer))[0]) and not heard and layer.scene.time == 2 / 60
    layer.fire("hit", (50, 50))
    layer.set("q.emitter.rate", 60)
    layer.set("q.emitter.position", (9, 0))
    layer.effect("boids").start()
    layer.effect("bodies").add("crate", (100, 50))
    run(layer, 32, lambda: screen(layer))
    assert rehearsed and not built[rehearsed:]


@pytest.mark.parametrize("backend", ["cpu"])
@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda layer: kinescene.Layer("fountain"), "takes a scene from kinescene.load"),
        (lambda layer: kinescene.Layer(layer.scene, 0), "above 0"),
        (lambda layer: kinescene.Layer(kinescene.load({}, backend="cpu")), "space: 2d"),
        (lambda layer: layer.follow("q", None), "nothing is named 'q'"),
        (lambda layer: layer.follow("p", (1, 2)), "takes a sprite"),
        (lambda layer: layer.add_colliders({"Walls": []}), "takes a SpriteList"),
        (lambda layer: layer.add_colliders([], bounce=7), "bounce"),
        (lambda layer: layer.add_colliders([], affects="q"), "'q'"),
    ],
)
def test_mistakes_are_named(start, act, message):
    with pytest.raises(kinescene.KinesceneError, match=message):
        act(start())


def test_the_manuals_game_plays(arcade):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/games.md").read_text("utf-8"), re.DOTALL)[1]
    exec(code, names := {"__name__": "game"})
    game = names["Game"]()
    game.camera = SimpleNamespace(unproject=lambda place: place)
    game.on_mouse_press(400, 140, 1, 0)
    for _ in range(20):
        game.on_update(1 / 60)
    heights = game.layer.read("sparks.position")[:, 1]
    assert len(heights) == 300 and heights.min() >= 119.9


def test_bodies_go_on_as_they_were_when_colliders_come_and_go(start, sprites):
    bodies = [{"name": "crate", "pool": 3}, {"position": [0, 9], "velocity": [1, 0], "spin": 60}]
    layer = start({"type": "bodies", "name": "b", "bodies": bodies})
    layer.effect("b").add("crate", (0, 0), velocity=(0, 50))
    run(layer, 30)
    far = layer.add_colliders(sprites((9, 9, 900, 900)))
    layer.effect("b").add("crate", (-200, 0))
    run(layer, 30)
    far.remove()
    run(layer, 30)
    assert layer.read("b.center") == pytest.approx(np.array([[0, 75], [-200, 0], [75, 450]]), abs=0.05)
    assert np.abs(layer.read("b.orientation")[2, 2:]) == pytest.approx([0.5**0.5] * 2, abs=1e-3)


@pytest.mark.parametrize("width", [20, 40, 200])
@pytest.mark.parametrize("x", [0, 12])
def test_a_moving_sprite_holds_up_a_body_of_any_width(start, sprites, width, x):
    crate = {"shape": "box", "size": [width / 50, 0.4], "position": [x / 50, 1]}
    layer = start({"type": "bodies", "bodies": [crate]}, forces=[GRAVITY])
    layer.add_colliders(sprites((32, 32, 0, 0)))
    run(layer, 75)
    assert layer.read("bodies.center")[0] == pytest.approx([x, 26], abs=1)


def test_places_are_in_pixels_under_every_form_of_key_and_in_mappings(start):
    layer = start(particle((1, 2, 0)), {"type": "cloth", "resolution": 4, "pins": [{"point": [3, 0]}]})
    layer.set("p.emitter.position[0]", 100)
    assert layer.scene.get("p.emitter.position") == (2, 2, 0)
    assert layer.get("p.emitter")["position"] == (100, 100) and layer.get("p.emitter.position[1]") == 100
    layer.set("cloth.pins", [{"point": [2, 0], "offset": (50, 0)}])
    pin = layer.scene.get("cloth.pins.0")
    assert (tuple(pin["point"]), pin["offset"]) == ((2, 0), (1, 0, 0))
    assert layer.get("cloth.pins")[0]["point"] == pin["point"]


def test_a_collision_names_a_sprite_of_the_list_that_took_a_removed_ones_place(start, sprites):
    layer = start({"type": "bodies", "bodies": [{"size": 0.4, "velocity": [4, 0]}]})
    layer.add_colliders(sprites((20, 200, -200, 0)), moving=False).remove()
    layer.add_colliders(walls := sprites((20, 200, 30, 0)), moving=False)
    layer.effect("bodies").on("collision", (heard := []).append)
    run(layer, 10)
    layer.scene.wait()
    assert heard[0].other is walls[0]
