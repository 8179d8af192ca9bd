import pytest

from kinescene import Animated, Color, Fraction, Params, Tick, Vec3
from kinescene.params.easing import EASINGS


class Knobs(Params):
    number: Animated[float] = 0
    share: Animated[Fraction] = 0
    vector: Animated[Vec3] = (0, 0, 0)
    color: Animated[Color] = "black"


def at(time, **given):
    (name,) = given
    return getattr(Knobs(**given), name).at(Tick(time=time))


@pytest.mark.parametrize(
    ("ease", "expected"),
    [
        ("step", 0),
        ("linear", 0.25),
        ("smooth", 0.15625),
        ("ramp", 0.0625),
        ("cubic_out", 37 / 64),
        ("quad_in_out", 0.125),
        ("bounce_out", 7.5625 / 16),
    ],
)
def test_easings_a_quarter_of_the_way(ease, expected):
    assert at(2, number={"keys": [[1, 0], [5, 1]], "ease": ease}) == pytest.approx(expected)


@pytest.mark.parametrize("name", sorted(set(EASINGS) - {"step"}))
def test_every_easing_runs_from_0_to_1(name):
    assert (EASINGS[name](0), EASINGS[name](1)) == pytest.approx((0, 1), abs=1e-9)


def test_keys_hold_their_ends_or_loop():
    keys = [[1, 10], [2, 20, "step"], ["0:03", 30]]
    assert [at(time, number={"keys": keys}) for time in (0, 1.5, 2.5, 9)] == [10, 15, 20, 30]
    assert at(7.5, number={"keys": keys, "loop": True}) == 15


def test_formulas_are_held_to_the_parameters_range():
    assert [at(time, share="t - 1") for time in (0, 1.5, 9)] == [0, 0.5, 1]
    assert at(0, number="t / t") == 0


def test_a_vectors_parts_may_be_formulas():
    assert at(2, vector=[1, "t * t", -3]) == (1, 4, -3)


def test_colours_are_written_in_srgb():
    grey = pytest.approx((0.2158605,) * 3 + (1,))
    assert at(0, color="#808080") == at(0, color="gray") == at(0, color=[128, 128, 128]) == grey
    assert at(128, color="vec3(t / 255)") == grey
