"""Deposits and totals, against sums in double precision."""

import numpy as np
import pytest

from kinescene import KinesceneError

pytestmark = pytest.mark.every_backend

LAYOUT = {"position": 3, "mass": 1, "load": 3, "group": 1, "age": 1, "lifetime": 1}


def crowd(bench, count, magnitude=1.0):
    random, points = np.random.default_rng(count), bench.stage.points(count, LAYOUT)
    points.write(
        position=random.normal(0, 1.5, (count, 3)),
        mass=random.uniform(0, magnitude, count),
        load=random.normal(0, magnitude, (count, 3)),
        group=random.integers(-1, 7, count),
        lifetime=random.integers(0, 5, count),
    )
    return points, points.alive()


@pytest.mark.parametrize("smooth", [True, False])
@pytest.mark.parametrize(
    ("shape", "edges", "count", "magnitude"),
    [((16, 9), "wrap", 50_000, 1e-9), ((5, 6, 7), "clamp", 3000, 1e12), ((1, 1), "clamp", 300_000, 0.1)],
)
def test_a_deposit_conserves_its_total_with_the_same_bits(bench, shape, edges, count, magnitude, smooth):
    (points, alive), results = crowd(bench, count, magnitude), []
    cells = bench.stage.cells(shape, {"other": 1, "mass": 1}, size=4, edges=edges)
    for _ in range(2):
        cells.write(mass=magnitude, other=7)
        bench.stage.deposit(points, "mass", cells, "mass", scale=2, smooth=smooth)
        results.append(cells.read("mass"))
    expected = 2 * points.read("mass")[alive].sum(dtype=float) + magnitude * cells.count
    assert results[0].sum(dtype=float) == pytest.approx(expected, rel=1e-6, abs=0)
    assert results[0].tobytes() == results[1].tobytes() and (cells.read("other") == 7).all()


@pytest.mark.parametrize("shape", [(40, 30), (20, 18, 22)])
def test_a_deposit_keeps_the_centre_of_mass_and_bins_as_a_histogram(bench, shape):
    (points, alive), axes = crowd(bench, 4000), slice(len(shape))
    cells = bench.stage.cells(shape, {"load": 3, "number": 1}, size=(20, 20, 20))
    bench.stage.deposit(points, "load", cells, "load")
    bench.stage.deposit(points, None, cells, "number", smooth=False)
    position, load = points.read("position")[alive, axes].astype(float), points.read("load")[alive]
    assert cells.read("position")[:, axes].astype(float).T @ cells.read("load") == pytest.approx(
        position.T @ load, abs=2e-3
    )
    expected = np.histogramdd(position, shape, [(-10, 10)] * len(shape))[0]
    assert cells.read("number").tolist() == expected.ravel("F").tolist()


@pytest.mark.parametrize("count", [1, 33, 40_000])
def test_totals_over_a_set_and_by_a_key(bench, count):
    points, alive = crowd(bench, count)
    totals = bench.stage.points(5, {"keyed": 3, "whole": 1, "number": 1})
    totals.write(keyed=9, whole=9, number=9)
    bench.stage.total(points, "load", totals, "keyed", key="group", scale=-0.5)
    bench.stage.total(points, "mass", totals, "whole")
    bench.stage.total(points, None, totals, "number", key="group")
    groups = [alive & (points.read("group") == key) for key in range(5)]
    loads = [-0.5 * points.read("load")[group].sum(axis=0, dtype=float) for group in groups]
    assert totals.read("keyed") == pytest.approx(np.array(loads), rel=1e-6, abs=1e-6)
    assert totals.read("whole") == pytest.approx(points.read("mass")[alive].sum(dtype=float), rel=1e-6)
    assert totals.read("number").tolist() == [group.sum() for group in groups]


def test_what_is_not_finite_counts_for_nothing(bench):
    points, cells = (
        bench.stage.points(4, {"position": 3, "mass": 1}),
        bench.stage.cells((2, 2), {"mass": 1, "all": 1}),
    )
    points.write(position=[[0, 0, 0], [0, 0, 0], [np.nan, 0, 0], [0, 0, 0]], mass=[4, np.inf, 8, np.nan])
    bench.stage.deposit(points, "mass", cells, "mass")
    bench.stage.total(cells, "mass", cells, "all")
    assert cells.read("mass").tolist() == [1] * 4 and cells.read("all").tolist() == [4] * 4


def test_a_large_value_elsewhere_does_not_drown_small_ones(bench):
    points, totals = bench.stage.points(10_002, {"mass": 1, "team": 1}), bench.stage.points(2, {"mass": 1})
    points.write(mass=[1e30, 1e6] + [-0.0014] * 10_000, team=[9, 0] + [1] * 10_000)
    bench.stage.total(points, "mass", totals, "mass", key="team")
    assert totals.read("mass") == pytest.approx([1e6, -14], rel=5e-4)


def test_wrong_sums_are_refused(bench):
    (points, _), cells = crowd(bench, 3), bench.stage.cells((2, 2), {"mass": 1})
    with pytest.raises(KinesceneError, match="'load' has 3 parts, and 'mass' has 1"):
        bench.stage.deposit(points, "load", cells, "mass")
    with pytest.raises(KinesceneError, match="into cells"):
        bench.stage.deposit(points, "mass", points, "mass")
    with pytest.raises(KinesceneError, match="did you mean 'group'"):
        bench.stage.total(points, "mass", cells, "mass", key="grupo")
