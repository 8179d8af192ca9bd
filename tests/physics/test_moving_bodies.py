"""Standard scenes of impacts, rolling and spinning, against closed-form mechanics."""

import math

import numpy as np
import pytest

import kinescene
from bodies_support import G, adrift, ball, box, matrices, norm, scene, tilted, track

pytestmark = pytest.mark.slow


def drops(bounce, shape, rate):
    return scene(
        [shape | {"position": [2 * k, 1.25 + 0.137 * k, 0], "bounce": bounce} for k in range(8)], rate=rate
    )


@pytest.mark.parametrize(
    ("bounce", "shape", "rate"),
    [
        *((bounce, ball(0.25), 60) for bounce in (0.3, 0.5, 0.8)),
        (0.8, box(0.5), 60),
        (0.8, ball(0.25), 30),
        (0.8, ball(0.25), 240),
    ],
)
def test_a_drop_rebounds_to_the_square_of_the_bounce(play, gl_backend, bounce, shape, rate):
    centers, speeds = track(
        play(gl_backend, **drops(bounce, shape, rate)), round(1.2 * rate), "center", "center_velocity"
    )
    heights = centers[..., 1] - 0.25 + speeds[..., 1] ** 2 / (2 * G)
    after = np.argmax(speeds[..., 1] > 0, axis=0) + 2
    assert heights[after, range(8)] / heights[0] == pytest.approx(bounce**2, abs=0.01)


def test_a_bounce_of_1_keeps_its_energy(play, gl_backend):
    centers, speeds = track(
        play(gl_backend, **drops(1, ball(0.25), 60)), 1200, "center", "center_velocity", every=1200
    )
    heights = centers[..., 1] - 0.25 + norm(speeds) ** 2 / (2 * G)
    assert heights[1] == pytest.approx(heights[0], rel=0.01)


@pytest.mark.parametrize(("gap", "speed"), [(0, 2), (0, 9), (0.001, 2), (0.02, 2)])
def test_newtons_cradle_passes_the_whole_blow_on(play, backend, gap, speed):
    row = ball(0.25, repeat=[4, 1, 1], spacing=0.5 + gap, bounce=1, friction=0)
    run = play(backend, **adrift([ball(0.25, [-1, 0, 0], velocity=[speed, 0, 0], bounce=1, friction=0), row]))
    run.step(30)
    assert run.read("b.center_velocity")[:, 0] / speed == pytest.approx([0, 0, 0, 0, 1], abs=0.01)


@pytest.mark.parametrize("aside", [0, 0.01, 0.04])
def test_breaking_a_rack_of_balls_keeps_momentum_and_energy(play, backend, aside):
    places = [[0.06 * 0.75**0.5 * row, 0, 0.06 * (k - row / 2)] for row in range(5) for k in range(row + 1)]
    balls = [ball(0.03, place, bounce=1, friction=0) for place in [[-0.3, 0, aside], *places]]
    balls[0]["velocity"] = [5, 0, 0]
    speeds = track(play(backend, **adrift(balls)), 20, "center_velocity")
    assert speeds[-1].sum(axis=0) == pytest.approx([5, 0, 0], abs=1e-3)
    assert (speeds[-1] ** 2).sum() == pytest.approx(5**2, rel=0.05)


@pytest.mark.parametrize(
    ("radius", "mass", "speed"), [(0.01, 0.01, 100), (0.005, 0.01, 300), (0.004, 0.2, 800)]
)
def test_a_bullet_stops_in_a_thin_wall(play, gl_backend, radius, mass, speed):
    walls = box([0.02, 1, 1], repeat=[1, 1, 6], spacing=3, mass=10)
    bullets = [ball(radius, [-5 - 0.31 * k, 0, 3 * k], mass=mass, velocity=[speed, 0, 0]) for k in range(6)]
    run = play(gl_backend, **adrift([walls, *bullets]))
    run.step(30)
    wall_speeds, bullet_speeds = run.read("b.center_velocity")[:, 0].reshape(2, 6)
    assert wall_speeds == pytest.approx(mass * speed / (10 + mass), rel=0.002)
    assert bullet_speeds == pytest.approx(wall_speeds, abs=2e-4 * speed)  # It eases out of its dent.


@pytest.mark.parametrize("bystanders", [1, 7])
@pytest.mark.parametrize(
    ("axis", "speed"), [(0, 10), (0, 20), (0, 40), (0, 50), (0, 100), (2, 20), (2, 50), (2, 100)]
)
def test_a_fast_ball_never_misses_a_box_of_its_own_size(play, gl_backend, axis, speed, bystanders):
    way = np.eye(3)[axis]
    balls = [ball(0.1, way * (-2 - 0.137 * k) + (0, k, 0), velocity=way * speed) for k in range(12)]
    crowd = box(0.2, [20, 20, 20], repeat=[bystanders] * 3, spacing=0.6)
    run = play(gl_backend, **adrift([box(0.2, repeat=[1, 12, 1], spacing=1), *balls, crowd]))
    run.step(30)
    assert run.read("b.center_velocity")[:12, axis] == pytest.approx(
        speed * math.pi / (6 + math.pi), rel=0.05
    )


def test_a_near_miss_is_not_a_hit(play, gl_backend):
    balls = [ball(0.1, [-2 - 0.137 * k, k + 0.21, 0], velocity=[10 * (k + 1), 0, 0]) for k in range(8)]
    run = play(gl_backend, **adrift([box(0.2, repeat=[1, 8, 1], spacing=1), *balls]))
    run.step(30)
    assert norm(run.read("b.center_velocity")[:8]).max() < 0.01


def test_bullets_hit_a_wall_of_bricks(play, gl_backend):
    bullets = [
        ball(0.02, [-5 - 0.29 * k, 0.2 * k, 0.2 * k], velocity=[100, 0, 0], density=8000) for k in range(6)
    ]
    run = play(gl_backend, **adrift([box([0.1, 0.2, 0.2], repeat=[1, 6, 6]), *bullets]))
    run.step(18)
    assert run.read("b.center_velocity")[-6:, 0].max() < 20


def test_dominoes_fall_at_the_same_time_at_any_rate(play, gl_backend):
    first = box([0.25, 1], [0, 0.5], friction=0.6, velocity=[0.8, 0], spin=-math.degrees(4.52))
    row = [first, box([0.25, 1], [1, 0.5], friction=0.6, repeat=[14, 1, 1], spacing=1)]
    times = []
    for rate in (30, 60, 240):
        run = play(
            gl_backend, **scene(row, space="2d", colliders=[{"type": "plane", "friction": 0.6}], rate=rate)
        )
        fallen = matrices(track(run, 10 * rate, "orientation", every=rate // 10))[..., 1, 1] < 0.8
        assert fallen[-1].all()
        times.append(fallen[:, -1].argmax() / 10)
    assert np.ptp(times) < 0.3


def test_dominoes_of_real_size_fall(play, gl_backend):
    piece = box([0.008, 0.048, 0.024], [0.03, 0.024, 0], friction=0.3)
    run = play(
        gl_backend,
        **scene(
            [
                piece | {"position": [0, 0.0245, 0], "rotation": -14},
                piece | {"repeat": [11, 1, 1], "spacing": 0.03},
            ]
        ),
    )
    run.step(90)
    assert matrices(run.read("b.orientation"))[:, 1, 1].max() < 0.8


@pytest.mark.parametrize(
    ("degrees", "radius", "far", "on_a_body"),
    [
        (20, 0.25, 0, False),
        (2, 0.25, 0, False),
        (20, 0.25, 1000, False),
        (2, 0.25, 0, True),
        (1, 0.25, 0, True),
        (1, 0.05, 0, True),
    ],
)
def test_a_ball_rolls_down_at_five_sevenths(play, gl_backend, degrees, radius, far, on_a_body):
    bodies = [
        ball(radius, [far - 2, radius + 0.5 * on_a_body, far]),
        *[box([8, 0.5, 2], [0, 0.25, 0])] * on_a_body,
    ]
    run = play(gl_backend, **scene(bodies, forces=tilted(degrees)))
    run.step(120)
    assert run.read("b.center_velocity")[0, 0] / 2 == pytest.approx(
        5 / 7 * G * math.sin(math.radians(degrees)), rel=0.01
    )


@pytest.mark.parametrize(("speed", "radius", "on_a_body"), [(8, 0.1, False), (0.3, 0.25, True)])
def test_a_ball_rolls_on(play, gl_backend, speed, radius, on_a_body):
    rolling = ball(
        radius, [-2, radius + 0.5 * on_a_body, 0], velocity=[speed, 0, 0], spin=-math.degrees(speed / radius)
    )
    run = play(gl_backend, **scene([rolling, *[box([8, 0.5, 2], [0, 0.25, 0])] * on_a_body]))
    centers, speeds = track(run, 180, "center", "center_velocity", every=6)
    assert speeds[-1, 0, 0] == pytest.approx(speed, rel=0.01)
    assert np.ptp(centers[:, 0, 1]) < 0.01 * radius


@pytest.mark.parametrize(
    ("spin", "sides"), [*((spin, (1, 0.5, 0.1)) for spin in (3, 10, 30, 60)), (20, (0.3, 0.2, 0.15))]
)
def test_a_box_spun_about_its_middle_axis_flips_and_keeps_its_energy(play, gl_backend, spin, sides):
    run = play(gl_backend, **adrift([box(sides, spin=[math.degrees(spin / 100), math.degrees(spin), 0])]))
    turns, spins = (each[:, 0] for each in track(run, 600, "orientation", "spin", every=2))
    own, inertia = np.einsum("tji,tj->ti", matrices(turns), spins), np.dot(sides, sides) - np.square(sides)
    momentum = np.einsum("tij,tj->ti", matrices(turns), own * inertia)
    assert own[:, 1].min() < -0.9 * spin
    assert own[-1] ** 2 @ inertia == pytest.approx(own[0] ** 2 @ inertia, rel=0.005)
    assert norm(momentum[-1] - momentum[0]) < 0.005 * norm(momentum[0])


@pytest.mark.parametrize(("spin", "rate"), [(50, 60), (150, 60), (150, 240)])
def test_a_gyroscope_precesses_and_stays_level(play, gl_backend, spin, rate):
    wheel = box([0.05, 0.5, 0.5], [0.2, 0, 0], spin=[math.degrees(spin), 0, 0])
    run = play(
        gl_backend, **scene([wheel], [{"type": "pin", "body": 0, "at": [0, 0, 0]}], colliders=[], rate=rate)
    )
    x, y, z = track(run, 5 * rate, "center", every=rate // 10)[:, 0].T
    assert abs(np.unwrap(np.arctan2(z, x))[-1]) / 5 == pytest.approx(G * 0.2 / (0.25 / 6 * spin), rel=0.03)
    assert abs(y[-10:].mean()) < 0.2 * math.sin(math.radians(5))


def test_a_top_stays_up(play, gl_backend):
    cone = [
        [0, 0, 0],
        *([0.15 * math.cos(k * math.pi / 6), 0.15, 0.15 * math.sin(k * math.pi / 6)] for k in range(12)),
    ]
    spin = math.degrees(100) * np.array([-math.sin(math.radians(10)), math.cos(math.radians(10)), 0])
    turns = track(
        play(gl_backend, **scene([{"shape": "hull", "points": cone, "rotation": 10, "spin": spin}])),
        300,
        "orientation",
        every=2,
    )
    assert matrices(turns)[..., 1, 1].min() > math.cos(math.radians(20))


def test_a_door_neither_sags_nor_slows(play, gl_backend):
    door = box([1, 2, 0.05], [0.5, 1.1, 0], spin=[0, math.degrees(2), 0], velocity=[0, 0, -1])
    run = play(
        gl_backend, **scene([door], [{"type": "hinge", "body": 0, "at": [0, 1.1, 0], "axis": [0, 1, 0]}])
    )
    centers, spins = track(run, 600, "center", "spin", every=20)
    assert centers[:, 0, 1] == pytest.approx(1.1, abs=0.002)
    assert spins[-1, 0, 1] == pytest.approx(2, rel=0.01)


def test_a_moving_floor_carries_a_box_with_no_slip(play, gl_backend):
    floor = {"type": "box", "size": [20, 1, 4], "position": ["t", -0.5, 0]}
    places = track(
        play(gl_backend, **scene([box(0.5, [0, 0.25, 0])], colliders=[floor])), 240, "center", every=60
    )[:, 0, 0]
    assert places[-1] - places[1] == pytest.approx(3, abs=0.001)


@pytest.mark.parametrize("rate", [60, 240])
def test_a_box_does_not_creep_on_a_turntable(play, gl_backend, rate):
    table = {"type": "box", "size": [6, 1, 6], "position": [0, -0.5, 0], "rotation": [0, "90 * t", 0]}
    rider = box(0.3, [1, 0.15, 0], velocity=[0, 0, -math.pi / 2], spin=[0, 90, 0])
    centers = track(
        play(gl_backend, **scene([rider], colliders=[table], rate=rate)), 9 * rate, "center", every=rate
    )
    assert centers[9] == pytest.approx(centers[1], abs=0.005)


def test_boxes_stay_in_a_turning_drum(play, gl_backend):
    drum = {"type": "box", "size": 4, "inside": True, "rotation": [0, 0, "45 * t"]}
    run = play(
        gl_backend,
        **scene([box(0.25, [-1.4, -1.4], repeat=[10, 8, 1], spacing=0.3)], space="2d", colliders=[drum]),
    )
    centers = track(run, 480, "center", every=6)
    own = (centers[..., 0] + 1j * centers[..., 1]) * np.exp(-1j * np.radians(4.5 * np.arange(len(centers))))[
        :, None
    ]
    assert max(np.abs(own.real).max(), np.abs(own.imag).max()) < 1.9


def test_the_gallerys_car_crosses_its_bridge_upright(gl_backend):
    run = kinescene.load("car", backend=gl_backend)
    run.step(200)
    assert run.read("bodies.center")[:12, 1].min() < 1.7
    run.step(160)
    x, y, z = run.read("bodies.center")[12]
    assert x > 4 and y > 2.5 and abs(z) < 1
    assert matrices(run.read("bodies.orientation"))[12, 1, 1] > 0.8


def test_the_gallerys_ragdoll_reaches_the_floor_in_one_piece(gl_backend):
    run = kinescene.load("ragdoll", backend=gl_backend)
    run.step(400)
    limbs = run.read("doll.center")[1:]
    assert limbs[:, 1].max() < 1.2
    assert norm(limbs - limbs[3]).max() < 0.9
