import random

import numpy as np
import pytest

from kinescene import Grid

pytestmark = pytest.mark.every_backend


def test_kernels_over_two_sets_take_turns(bench):
    def add_other(points, other, gain):
        points["x"] += gain * other["x"]

    first, second = (bench.stage.points(5, {"x": 1}, publish=False) for _ in range(2))
    first.write(x=1)
    code = "uniform Points other; uniform float gain; void update(inout Point p) { p.x += gain * other_x(p.index); }"
    add = bench.kernel(code, add_other)
    bench.stage.repeat(4, add.on(second, other=first, gain=1.0), add.on(first, other=second, gain=2.0))
    assert (first.read("x")[0], second.read("x")[0]) == (153, 56)


@pytest.mark.parametrize("used", [0, 1, 15, 16, 17, 70, 192, 199, 200, 1000])
def test_a_kernel_runs_as_many_points_as_another_set_says(bench, used):
    def mark(points):
        points["x"][:used] = 1

    points, counts = (
        bench.stage.points(200, {"x": 1}, publish=False),
        bench.stage.points(1, {"used": 1}, publish=False),
    )
    counts.write(used=used)
    clear = bench.kernel("void update(inout Point p) { p.x = 0.0; }", lambda points: None)
    kernel = bench.kernel("void update(inout Point p) { p.x = 1.0; }", mark, upto=(counts, "used"))
    clear(points, times=2)
    kernel(points)
    assert points.read("x").tolist() == [k < used for k in range(200)]


@pytest.mark.parametrize("seed", range(3))
def test_calls_that_come_again_read_what_is_there_now(bench, seed):
    """In any order, with values that recur, a list that changes in place, and a grid that moves."""
    code = """uniform Points other; uniform Cells air; uniform float gain; uniform vec2 pair;
    void update(inout Point p) {
        p.x = mod(self_x(0) + gain * other_x(0) + pair.x + air_center.x + float(step_index), 101.0);
    }"""

    def twin(points, other, air, gain, pair):
        added = gain * other["x"][0] + pair[0] + air.center[0] + bench.stage.tick.step
        points["x"][:] = (points["x"][0] + added) % 101

    chance, pair, kernel = random.Random(seed), [0, 0], bench.kernel(code, twin)
    sets, expected = [bench.stage.points(3, {"x": 1}, publish=False) for _ in range(3)], [0, 0, 0]
    air, bench.effect.on_step = bench.stage.cells((2, 2), {"heat": 1}, size=1), lambda: None
    for _ in range(300):
        own, other, gain, times = (chance.randrange(n) + k for n, k in ((3, 0), (3, 0), (2, 1), (2, 1)))
        pair[0], center = chance.randrange(2), int(chance.random() < 0.1)
        air.place((center, 0, 0), 1)
        bench.run.step(int(chance.random() < 0.2))
        kernel(
            sets[own],
            times=times,
            other=sets[other],
            air=air,
            gain=gain,
            pair=chance.choice([pair, tuple(pair)]),
        )
        for _ in range(times):
            total = expected[own] + gain * expected[other] + pair[0] + center + bench.stage.tick.step
            expected[own] = total % 101
        assert [round(each.read("x")[2]) % 101 for each in sets] == expected


def test_points_that_a_kernel_never_reaches_keep_their_first_values(bench):
    def mark(points):
        points["x"][:10] = 6

    points, counts = bench.stage.points(200, {"x": 1, "y": 1}), bench.stage.points(1, {"used": 1})
    points.write(x=5, y=7)
    counts.write(used=10)
    code = "void update(inout Point p) { p.x = self_x(0) + 1.0; }"
    bench.kernel(code, mark, writes=["x"], upto=(counts, "used"))(points)
    assert points.read("x").tolist() == [6] * 10 + [5] * 190
    assert (points.read("y") == 7).all()


@pytest.mark.parametrize("backend", ["compute", "feedback"])
def test_a_grid_can_be_built_again_between_rounds(bench):
    code = """uniform Grid near;
    void update(inout Point p) {
        p.found = 0.0;
        for (int row = 0; row < near_rows; row++) {
            ivec2 run = near_run(p.position, row);
            for (int k = run.x; k < run.y; k++)
                p.found += float(distance(self_position(near_id(near_place(k))), p.position) < 1.0);
        }
    }"""
    points, grid = bench.stage.points(100, {"position": 3, "found": 1}), Grid(bench.stage, 100)
    rounds, rng = (
        bench.stage.rounds(4, bench.kernel(code, None).on(points, near=grid)),
        np.random.default_rng(0),
    )
    grid.build(points, 0)
    for reach in (1, 2, 1, 1):
        points.write(position=(places := rng.random((100, 3)) * (9, 9, 0)))
        grid.build(points, reach)
        next(rounds)
        assert (points.read("found") == (np.linalg.norm(places[:, None] - places, axis=2) < 1).sum(1)).all()


@pytest.mark.parametrize("backend", ["compute", "feedback"])
@pytest.mark.parametrize(
    ("declared", "read", "given", "left_out", "first"),
    [
        ("float a", "a", 5.0, None, 0),
        ("float a = 2.0", "a", 5.0, None, 2),
        ("ivec2 a = ivec2(1, 3)", "float(a.y)", (0, 5), None, 3),
        ("bool a", "5.0 * float(a)", True, None, 0),
        ("mat2 a = mat2(1, 2, 3, 4)", "a[0][1]", [[0, 0], [5, 0]], None, 2),
        ("float a[3] = float[](1.0, 2.0, 3.0)", "a[p.index + 2]", (0, 0, 5), (7,), 3),
    ],
)
def test_a_uniform_that_is_left_out_takes_no_other_calls_value(bench, declared, read, given, left_out, first):
    code = f"uniform {declared}; void update(inout Point p) {{ p.x = {read}; }}"
    ours, theirs, points = (
        bench.kernel(code, None),
        bench.kernel(code, None),
        bench.stage.points(1, {"x": 1}, publish=False),
    )
    for _ in range(2):
        theirs(points, a=given)
        assert points.read("x") == 5
        ours(points, **({} if left_out is None else {"a": left_out}))
        assert points.read("x") == first


@pytest.mark.parametrize("span", [None, range(3, 41)])
def test_a_stacked_set_keeps_the_channels_and_points_that_a_kernel_leaves(bench, span):
    def take_next(points, span=range(70)):
        points["c"][span.start : span.stop] += np.roll(points["a"][:, 0], -1)[span.start : span.stop]

    points = bench.stage.points(70, {"a": 4, "b": 4, "c": 1}, publish=False, stacked=True)
    a, b = np.random.default_rng(0).integers(0, 99, (2, 70, 4))
    points.write(a=a, b=b, c=1)
    code = "void update(inout Point p) { p.c += self_a((p.index + 1) % self_count).x; }"
    bench.kernel(code, take_next, writes=["c"])(points, span, 3)
    expected = [1 + 3 * a[(k + 1) % 70, 0] * (span is None or k in span) for k in range(70)]
    assert points.read("c").tolist() == expected
    assert np.array_equal(points.read("a"), a) and np.array_equal(points.read("b"), b)
