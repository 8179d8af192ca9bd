import contextlib
import math
import random

import numpy as np
import pytest

from kinescene import KinesceneError, Tick
from kinescene.params.formula.formula import Formula
from kinescene.params.formula.functions import FUNCTIONS
from support import GPU


def value(text, time=0.0, size=1):
    return list(map(float, Formula(text, size).evaluate(Tick(time=time), None)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("7 / 2 - -1", 4.5),
        ("8 - 2 - 1", 5),
        ("-1 % 3", 2),
        ("t > 1 && !(t > 3) ? 10 : t < 0 ? 20 : 30", 10),
        ("pow(-2, 3) + pow(-3, 2)", 1),
        ("atan(1, -1)", 3 * math.pi / 4),
        ("smoothstep(0, 4, 1)", 0.15625),
        ("cross(vec3(1, 0, 0), vec3(0, 1, 0)).z", 1),
        ("length(vec3(vec2(3, 4).yx, 12))", 13),
        ("hsv(vec3(1 / 3, 1, 0.5)).g + sqrt(-1) + length(normalize(vec2(0)))", 0.5),
        ("1e-3 * .5e3 * t", 1),
    ],
)
def test_known_values(text, expected):
    assert value(text, time=2) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sine(t)", "did you mean 'sin'"),
        ("agee", "did you mean 'age'"),
        ("p.q", "no part '.q'"),
        ("p + p.xy", "cannot combine vec3 and vec2"),
        ("t ^ 2", "write pow"),
        ("(t", "expected '\\)'"),
        ("1 / 0", "divide by zero"),
        ("p", "gives a vec3, but a float is needed"),
        ("t < 1", "gives a bool"),
        ("__import__('os')", "unexpected"),
        ("t; discard", "unexpected ';'"),
        ("t + " * 1000 + "t", "limit is 4,000"),
        ("(" * 500 + "t" + ")" * 500, "nests"),
        ("-" * 3000 + "t", "nests"),
        ("t" + "+t" * 1500, "chains"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_are_explained(text, message):
    with pytest.raises(ValueError, match=message):
        Formula(text, 1)


def random_formula(dice, depth):
    """A vec3. Arguments are squeezed by sin(), which keeps rounding errors from growing."""
    if not depth:
        return dice.choice(["p", "p.zxy", "vec3(t, seed, p.x)", "(p.x < p.y ? p : -p.yzx)", "hsv(p)"])
    name = dice.choice([name for name in FUNCTIONS if name.isalpha() and name != "negate"])
    arguments = [f"sin({random_formula(dice, depth - 1)})" for _ in range(FUNCTIONS[name].arity)]
    return f"vec3({name}({', '.join(arguments)})) {dice.choice('+-*')} {dice.uniform(-2, 2):.2f}"


def sampled(play, backend, formulas):
    effects = [
        {
            "type": "vectors",
            "name": f"f{k}",
            "formula": text,
            "resolution": 7,
            "size": 3,
            "position": [0.1, 0.2, 0.3],
        }
        for k, text in enumerate(formulas)
    ]
    run = play(backend, effects=effects)
    run.step(7)
    return [run.read(f"f{k}.vector") for k in range(len(formulas))]


def test_glsl_and_numpy_agree(play):
    dice = random.Random(5)
    formulas = [random_formula(dice, 2) for _ in range(12)]
    formulas += [
        f"vec3({name}({', '.join(['p', 'p.yzx + 2', 'p.zxy'][: function.arity])}))"
        for name, function in FUNCTIONS.items()
        if name.isalnum() and name != "negate"
    ]
    for text, gpu, cpu in zip(formulas, sampled(play, GPU, formulas), sampled(play, "cpu", formulas)):
        assert np.mean(np.isclose(gpu, cpu, rtol=2e-3, atol=2e-3)) > 0.98, text


def test_a_small_power_of_zero_is_zero(play, backend):
    (found,) = sampled(play, backend, ["pow(max(p - 9, 0), vec3(0.01, 0.5, 0))"])
    assert np.allclose(found, (0, 0, 1), atol=1e-6)


def test_a_formula_of_time_gives_in_plain_floats_what_numpy_does(monkeypatch):
    from kinescene.params.formula import evaluate, scalar

    arguments = ["t", "(0.5 - t)", "(t * t)"]
    texts = [f"t {op} 0.7" for op in "+-*/%"] + ["t > 0 && t < 1 || !(t > -2) ? -t : noise(vec3(t, 1, -t))"]
    for name in filter(str.isalnum, scalar._PART_WISE):
        for count in range(1, 4):
            with contextlib.suppress(ValueError, KinesceneError):
                Formula(text := f"{name}({', '.join(arguments[:count])})", 1)
                texts.append(text)
    times = [0, 0.5, -1.5, 2, 1000, *np.random.default_rng(0).normal(0, 2, 20).tolist()]
    quick = [[value(text, time) for time in times] for text in texts]
    monkeypatch.setattr(evaluate, "compiled", lambda node: None)
    assert len(texts) > 30
    for text, found in zip(texts, quick):
        np.testing.assert_allclose(found, [value(text, time) for time in times], 1e-6, 1e-6, err_msg=text)
