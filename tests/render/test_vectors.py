import numpy as np
import pytest

from support import GPU, lit, particle, rgb

SIZE = (200, 200)
FLAT = {"position": [0, 0, 10], "height": 10}  # 20 pixels a metre.


def shown(play, backend, position, velocity, camera=FLAT, **keys):
    view = {"type": "vectors", "source": "p.velocity", "scale": 0.5, **keys}
    return play(backend, camera=camera, effects=[particle(position, velocity, opacity=0), view]).picture(SIZE)


@pytest.mark.parametrize(
    ("velocity", "color", "corners"),
    [
        ((4, 0, 0), [255, 0, 0], (120, 79, 159, 79)),
        ((0, -4, 0), [0, 255, 0], (120, 80, 120, 119)),
        ((-3, 4, 0), [153, 204, 0], (90, 40, 120, 79)),
    ],
)
def test_a_line_has_the_right_place_and_colour(play, backend, velocity, color, corners):
    picture = shown(play, backend, (1.025, 1.025, 0), velocity)
    x, y = lit(picture)
    assert (x.min(), y.min(), x.max(), y.max()) == pytest.approx(corners, abs=1)
    assert np.unique(picture[y, x, :3], axis=0).tolist() == [color]


@pytest.mark.parametrize("style", ["lines", "arrows"])
def test_the_tip_is_projected_from_world_space(play, backend, style):
    # With a 90° view from z = 4, x = 1 is 25 pixels off centre at z = 0, and 50 at z = 2.
    picture = shown(play, backend, (1, 0.01, 0), (0, 0, 4), {"position": [0, 0, 4], "fov": 90}, style=style)
    x, y = lit(picture)
    assert (x.min(), x.max(), y.mean()) == pytest.approx((125, 149, 99.3), abs=1.1)
    assert rgb(picture, 135, 99) == [0, 0, 255]


@pytest.mark.parametrize("style", ["lines", "arrows"])
def test_a_zero_vector_draws_nothing(play, backend, style):
    assert not shown(play, backend, (0, 0, 0), (0, 0, 0), style=style)[..., :3].any()


def test_an_arrow_is_wider_at_its_head(play):
    x, _ = lit(shown(play, GPU, (0, 0, 0), (8, 0, 0), style="arrows"))
    assert np.sum(x == 174) > 1.5 * np.sum(x == 120) > 0


def test_colour_by_magnitude_has_a_legend(play):
    options = {"color": "magnitude", "range": [0, 8]}
    bare = shown(play, GPU, (0, 0.025, 0), (4, 0, 0), legend=False, **options)
    assert rgb(bare, 110, 99) == pytest.approx([76.5, 217, 115], abs=1)
    assert not bare[170:, :, :3].any()
    assert len(lit(shown(play, GPU, (0, 0.025, 0), (4, 0, 0), **options)[170:], 100)[0]) > 100


def test_a_large_set_is_thinned(play):
    cloud = {
        "type": "particles",
        "count": 50_000,
        "opacity": 0,
        "emitter": {"shape": "box", "size": 8, "velocity": [1, 0, 0]},
    }
    view = {"type": "vectors", "source": "particles.velocity", "scale": 0.1, "limit": 100}
    assert len(lit(play(camera=FLAT, effects=[cloud, view]).picture(SIZE))[0]) == pytest.approx(200, abs=10)


def test_a_force_is_sampled_on_a_slice(play, backend):
    forces = [{"type": "gravity"}, {"type": "field", "name": "wind", "formula": "vec3(-p.y, p.x, 0)"}]
    run = play(
        backend,
        forces=forces,
        effects=[{"type": "vectors", "source": "wind", "size": [4, 2, 0], "resolution": 4}],
    )
    position = run.read("vectors.position")
    assert position[:, :2].tolist() == [[x, y] for x in (-1.5, -0.5, 0.5, 1.5) for y in (-0.5, 0.5)]
    assert run.read("vectors.vector") == pytest.approx(np.cross((0, 0, 1), position))
