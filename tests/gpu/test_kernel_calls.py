import pytest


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
