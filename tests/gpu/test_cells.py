"""Cell grids, against the heat equation and SciPy."""

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from kinescene import KinesceneError, Struct

pytestmark = pytest.mark.every_backend

DIFFUSE = """
uniform vec3 rates;
void update(inout Point p) {
    float heat = p.heat;
    for (int axis = 0; axis < 3; axis++) {
        ivec3 way = ivec3(equal(ivec3(axis), ivec3(0, 1, 2)));
        p.heat += rates[axis] * (self_heat(p.cell + way) + self_heat(p.cell - way) - 2.0 * heat);
    }
}
"""
SAMPLE = """
uniform Cells grid;
void update(inout Point p) {
    p.value = grid_a_at(p.position);
    p.pair = grid_b_at(p.position);
    p.slope = grid_a_slope(p.position);
}
"""


def diffuse(cells, rates):
    ways = np.eye(len(cells.shape), dtype=int)
    bends = [cells.neighbor("heat", way) + cells.neighbor("heat", -way) - 2 * cells["heat"] for way in ways]
    cells["heat"] += sum(rate * bend for rate, bend in zip(rates, bends))


def sample(points, grid):
    at = points["position"]
    points.write(value=grid.sample("a", at), pair=grid.sample("b", at), slope=grid.slope("a", at))


@pytest.mark.parametrize("edges", ["wrap", "clamp"])
@pytest.mark.parametrize(("shape", "steps"), [((48, 31), 300), ((97, 64), 900), ((24, 21, 26), 200)])
def test_diffusion_matches_the_heat_equation(bench, shape, steps, edges):
    """A mode of wave vector k fades as exp(-D k² t). Clamped edges insulate, so half a wave fits between them."""
    size, diffusivity, seconds = np.array([3.0, 2.0, 2.5][: len(shape)]), 0.05, 1.0
    cells = bench.stage.cells(shape, {"heat": 1}, center=(1, 2, 3), size=size, edges=edges)
    waves = (2 if edges == "wrap" else 1) * np.pi / size
    from_corner = (cells.read("position") - (1, 2, 3))[:, : len(shape)] + size / 2
    mode = np.cos(waves * from_corner + 0.7 * (edges == "wrap")).prod(axis=1)
    cells.write(heat=1 + mode)
    rates = diffusivity * seconds / steps / np.array(cells.spacing) ** 2
    bench.kernel(DIFFUSE, diffuse)(cells, times=steps, rates=(*rates, 0)[:3])
    expected = 1 + mode * np.exp(-diffusivity * (waves @ waves) * seconds)
    assert cells.read("heat") == pytest.approx(expected, abs=3e-3)
    assert cells.read("heat").mean() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(("edges", "mode"), [("wrap", "grid-wrap"), ("clamp", "nearest")])
@pytest.mark.parametrize("shape", [(7, 5), (1, 3), (4, 6, 5)])
def test_sampling_agrees_with_scipy(bench, shape, edges, mode):
    random, dimensions = np.random.default_rng(len(shape)), len(shape)
    grid = bench.stage.cells(shape, {"a": 1, "b": 2}, center=(1, -1, 0.5), size=(2, 3, 4), edges=edges)
    values, positions = random.normal(size=shape), random.uniform(-6, 6, (300, 3))
    grid.write(a=values.T, b=np.outer(values.ravel("F"), (2, -1)))
    points = bench.stage.points(300, {"position": 3, "value": 1, "pair": 2, "slope": 3})
    points.write(position=positions)
    bench.kernel(SAMPLE, sample)(points, grid=grid)

    def reference(at):
        places = ((at - (1, -1, 0.5)) / (2, 3, 4) + 0.5)[:, :dimensions] * shape - 0.5
        return map_coordinates(values, places.T, order=1, mode=mode)

    assert points.read("value") == pytest.approx(reference(positions), abs=1e-4)
    assert points.read("pair") == pytest.approx(np.outer(reference(positions), (2, -1)), abs=2e-4)
    steps = np.diag((*grid.spacing, 1)[:3]) / 2
    slopes = [
        (reference(positions + step) - reference(positions - step)) / (2 * step.max()) for step in steps
    ]
    assert points.read("slope") == pytest.approx(np.transpose(slopes), abs=1e-3)


def test_a_kernel_knows_its_cell_and_may_be_given_its_own_grid(bench):
    def twin(cells, same):
        cells["b"] = same.sample("a", cells["position"] + (0.5, 0, 0)) + cells["position"][:, 1]

    code = """uniform Cells same;
    void update(inout Point p) { p.b = same_a_at(p.position + vec3(0.5, 0.0, 0.0)) + p.position.y; }"""
    cells = bench.stage.cells((3, 2), {"a": 1, "b": 1}, edges=("wrap", "clamp"))
    cells.write(a=[0, 2, 4, 10, 20, 30])
    cells.place(center=(0, 100))
    bench.kernel(code, twin)(cells, same=cells)
    assert cells.read("b") == pytest.approx([100.5, 102.5, 101.5, 115.5, 125.5, 120.5])


def test_a_grid_is_published_and_shown_by_the_vector_view(bench):
    cells = bench.stage.cells((2, 1), {"velocity": 3}, size=2)
    cells.write(velocity=(0, 1, 0))
    assert bench.run.read("bench.position").tolist() == [[-0.5, 0, 0], [0.5, 0, 0]]
    bench.effect.on_draw = lambda view: view.vectors(cells, scale=1)
    rows, columns = np.nonzero(bench.run.picture((80, 80))[..., 1] > 128)
    assert (rows.min(), rows.max(), columns.min(), columns.max()) == pytest.approx((20, 39, 30, 50), abs=1.5)


def test_a_grid_is_drawn_in_its_place_or_as_the_background(bench):
    cells = bench.stage.cells((2, 2, 2), {"level": 1, "tint": 3}, center=(1, 1, 0), size=2)
    cells.write(level=[0, 2, 2, 0, 2, 2, 2, 2], tint=(0, 1, 0))
    ramp = {"colors": ["black", "red"], "levels": (0, 2), "depth": 0}
    bench.effect.on_draw = lambda view: view.cells(cells, "level", **ramp)
    picture = bench.run.picture((40, 40))[..., :3]
    assert picture[[18, 18, 2, 30], [22, 38, 22, 10]].tolist() == [
        [0, 0, 0],
        [255, 0, 0],
        [255, 0, 0],
        [0, 0, 255],
    ]
    bench.effect.on_draw = lambda view: (
        view.cells(cells, "level", **ramp),
        view.cells(cells, "tint", background=True),
    )
    picture = bench.run.picture((60, 40))[..., :3]
    assert picture[[18, 30, 0], [48, 10, 59]].tolist() == [[255, 0, 0], [0, 255, 0], [0, 255, 0]]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shape": (4,)}, "two or three whole numbers"),
        ({"shape": (4, 0)}, "two or three whole numbers"),
        ({"shape": (40_000, 40_000)}, "1,600,000,000 cells"),
        ({"center": (np.nan, 0)}, "must be finite"),
        ({"channels": ["a"]}, "number of parts"),
        ({"edges": "mirror"}, "clamp"),
        ({"size": (1, -1)}, "size above 0"),
        ({"channels": {"position": 3}}, "other than"),
    ],
)
def test_a_wrong_grid_is_refused(bench, keys, message):
    with pytest.raises(KinesceneError, match=message):
        bench.stage.cells(**{"shape": (4, 4), "channels": {"a": 1}} | keys)


def test_the_slope_at_a_cell_is_the_central_difference(bench):
    def twin(cells):
        cells["slope"] = cells.slope("height", cells["position"])

    cells = bench.stage.cells((33, 17), {"height": 1, "slope": 3}, size=4)
    heights = np.exp(-2 * (cells.read("position") ** 2).sum(axis=1)).reshape(17, 33)
    cells.write(height=heights)
    bench.kernel("void update(inout Point p) { p.slope = self_height_slope(p.position); }", twin)(cells)
    expected = np.dstack(np.gradient(heights, cells.spacing[0])[::-1])
    assert cells.read("slope").reshape(17, 33, 3)[1:-1, 1:-1, :2] == pytest.approx(
        expected[1:-1, 1:-1], abs=1e-4
    )


def test_a_solid_picture_hides_only_what_is_behind_it(bench):
    cells, dots = bench.stage.cells((2, 2), {"tint": 3}, size=4), bench.stage.points(2)
    cells.write(tint=(0, 1, 0))
    dots.write(position=[[-1, 0, 1], [1, 0, -1]])

    def draw(view):
        view.points(dots, color="red", size=1, softness=0, blend="alpha")
        view.cells(cells, channel="tint", blend="solid")

    bench.effect.on_draw = draw
    assert bench.run.picture((40, 40))[20, [10, 30], :3].tolist() == [[255, 0, 0], [0, 255, 0]]


class Spring(Struct):
    stiffness: float
    turns: int
    anchor: tuple[float, float, float]


def test_a_struct_reaches_the_shader_and_the_twin(bench):
    def twin(points, spring):
        points["position"] = np.multiply(spring.anchor, spring.stiffness * spring.turns)

    code = """uniform Spring spring;
    void update(inout Point p) { p.position = spring.anchor * spring.stiffness * float(spring.turns); }"""
    points, kernel = bench.stage.points(1), bench.kernel(code, twin)
    kernel(points, spring=Spring(0.5, 4, (1, 2, 3)))
    assert points.read("position").tolist() == [[2, 4, 6]]
    with pytest.raises(KinesceneError, match="turns takes whole numbers"):
        Spring(1, 1.5, (0, 0, 0))
    if bench.stage.backend != "cpu":
        with pytest.raises(KinesceneError, match=r"glsl:1: .*no Spring was passed for spring"):
            kernel(points)
        with pytest.raises(KinesceneError, match="not a grid"):
            bench.kernel(SAMPLE, None)(points, grid=bench.stage.points(1))
