import numpy as np
import pytest
from PIL import Image

from kinescene import ImageFile, Stencil
from support import GPU, GRAVITY, particle, sample


@pytest.fixture
def letter(tmp_path):
    """A P: lopsided both ways, with a hole. True in the shape, top row first."""
    mask = np.zeros((64, 128), bool)
    mask[6:58, 16:32] = mask[6:38, 16:100] = True
    mask[16:28, 40:84] = False
    Image.fromarray(mask).convert("L").save(tmp_path / "p.png")
    return mask


def inside(mask, position, size=(4, 2)):
    column, row = np.floor((position[:, :2] / size * (1, -1) + 0.5) * mask.shape[::-1]).astype(int).T
    return mask[row.clip(0, len(mask) - 1), column.clip(0, mask.shape[1] - 1)]


def scattered(play, backend, effect=None, drag=0.5, **force):
    forces = [
        {"type": "distance_map", "size": [4, 2], "strength": 20, **force},
        {"type": "drag", "rate": drag},
    ]
    effect = effect or {"type": "particles", "count": 3000, "emitter": {"shape": "box", "size": [4, 2, 0]}}
    run = play(backend, forces=forces, effects=[effect | {"name": "p"}])
    run.step(300)
    return run.read("p.position")


def test_particles_fill_the_shape(play, backend, letter):
    position = scattered(play, backend, image="p.png")
    print("in the shape", inside(letter, position).mean())
    assert inside(letter, position).mean() > 0.99
    assert np.mean(position[:, 1] < -0.3) > 0.1  # The stem has its share.


def test_invert_outline_and_boids(play, letter):
    assert inside(letter, scattered(play, GPU, image="p.png", invert=True)).mean() < 0.01
    traced = scattered(play, GPU, image="p.png", mode="outline")
    around = [inside(letter, traced + 0.04 * np.array([x, y, 0])) for x in (-1, 1) for y in (-1, 1)]
    assert np.mean(np.any(around, axis=0) & ~np.all(around, axis=0)) > 0.97
    flock = {
        "type": "boids",
        "count": 300,
        "radius": 0.1,
        "speed": [0.1, 0.4],
        "bounds": {"min": [-2, -1, 0], "max": [2, 1, 0]},
    }
    assert inside(letter, scattered(play, GPU, flock, image="p.png")).mean() > 0.9


def test_sample_images_read_correctly(play):
    cut_out, ramp = sample("images/tbbn3p08.png"), sample("images/basn0g16.png")
    for path, expected in (
        (cut_out, np.asarray(Image.open(cut_out).convert("RGBA"))[..., 3] > 127),
        (ramp, np.asarray(Image.open(ramp)) > 32767),
    ):
        assert 0.2 < expected.mean() < 0.8
        assert np.mean(Stencil(image=ImageFile(path)).mask()[::-1][12::24, 12::24] == expected) > 0.99
        assert inside(expected, scattered(play, GPU, image=str(path))).mean() > 0.95


def test_it_is_a_collider_and_an_emitter(play, backend, letter):
    run = play(
        backend,
        forces=[GRAVITY],
        colliders=[{"type": "distance_map", "image": "p.png", "size": [4, 2]}],
        effects=[particle((0, 2, 0))],
    )
    run.step(60)
    assert run.read("p.position")[0] == pytest.approx([0, 1 - 6 / 32, 0], abs=0.01)
    run = play(
        backend,
        effects=[{"type": "particles", "emitter": {"shape": "distance_map", "image": "p.png", "size": 4}}],
    )
    assert inside(letter, run.read("particles.position")).mean() > 0.99


def test_text_is_upright_and_keeps_its_proportions(play):
    position = play(
        effects=[{"type": "particles", "emitter": {"shape": "distance_map", "text": "L", "size": 2}}]
    ).read("particles.position")
    assert np.ptp(position[:, 1]) == pytest.approx(2, abs=0.05)
    assert (position.mean(axis=0)[:2] < -0.15).all()


def test_an_empty_shape_is_refused(refusal, tmp_path):
    Image.new("L", (8, 8)).save(tmp_path / "black.png")
    assert "the shape is empty; try invert" in refusal(
        forces=[{"type": "distance_map", "image": "black.png"}]
    )
