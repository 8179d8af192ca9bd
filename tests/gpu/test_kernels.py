from dataclasses import replace

import numpy as np
import pytest

from kinescene import KinesceneError, SceneError
from kinescene.data.hashing import random
from support import HAS_COMPUTE

pytestmark = pytest.mark.every_backend

HOST = """
from kinescene import Effect

class Host(Effect):
    def setup(self, stage):
        self.stage = stage
"""


@pytest.fixture(params=["compute"] * HAS_COMPUTE + ["fragment pass", "transform feedback"])
def bench(request, play, tmp_path):
    """A real stage, and a set of 1,000 points stored for each of the three ways to run a kernel."""
    (tmp_path / "host.py").write_text(HOST)
    run = play(
        "compute" if request.param == "compute" else "feedback",
        plugins=[tmp_path],
        effects=[{"type": "host"}],
    )
    stage = run._simulation.running.effects[0].stage

    def kernel(code, **options):
        (tmp_path / "kernel.glsl").write_text(code)
        run._simulation.running.effects[0].workspace.files._expanded.clear()
        return stage.kernel("kernel.glsl", **options)

    with run._simulation.gl():
        points = stage.points(
            1000, {"a": 1, "b": 3, "c": 2}, transform_feedback=request.param == "transform feedback"
        )
        assert points.in_textures == (request.param == "fragment pass")
        points.write(a=np.arange(1000), b=(1, 2, 3))
        yield stage, points, kernel


def test_a_kernel_reads_the_set_as_it_was(bench):
    _, points, kernel = bench
    shift = kernel("void update(inout Point p) { p.a = self_a((p.index + 1) % self_count); p.c += p.b.yz; }")
    for _ in range(3):
        shift(points)
    assert points.read("a").tolist() == np.roll(np.arange(1000), -3).tolist()
    assert (points.read("c") == (6, 9)).all()


def test_span_and_writes_limit_what_changes(bench):
    _, points, kernel = bench
    kernel("uniform float x; void update(inout Point p) { p.a = x; p.b *= 2.0; }", writes=["a"])(
        points, range(37, 150), x=-1
    )
    assert points.read("a").tolist() == [-1 if 37 <= k < 150 else k for k in range(1000)]
    assert (points.read("b") == (1, 2, 3)).all()


def test_a_kernel_that_reads_only_its_own_point_needs_no_second_copy(bench):
    stage, points, kernel = bench
    swap = kernel("void update(inout Point p) { float old = p.c.x; p.c = vec2(p.a, 1.0); p.a = old + 1.0; }")
    swap(points, times=2)
    swap(points, range(990, 1000))
    assert points.read("a").tolist() == [k + 1 if k < 990 else 2 for k in range(1000)]
    assert points.nbytes == 1000 * 32 * (1 if stage.backend == "compute" else 2)


def test_a_set_that_is_also_passed_by_name_is_read_as_it_was(bench):
    stage, points, kernel = bench
    other = stage.points(1000, points.channels, transform_feedback=not points.in_textures)
    mirror = kernel("uniform Points source; void update(inout Point p) { p.a = source_a(999 - p.index); }")
    mirror(other, source=points)
    mirror(other, source=other)
    assert other.read("a").tolist() == list(range(1000))


def test_passes_take_turns_and_know_their_repetition(bench, tmp_path):
    stage, points, _ = bench
    (tmp_path / "roll.glsl").write_text("void update(inout Point p) { p.a = self_a((p.index + 1) % 1000); }")
    (tmp_path / "add.glsl").write_text(
        "uniform float x; void update(inout Point p) { p.a += x; p.c.x = p.c.x * 10.0 + float(repetition); }"
    )
    stage.kernel(["roll.glsl", "add.glsl"])(points, times=6, x=2)
    assert points.read("a").tolist() == (np.roll(np.arange(1000), -6) + 12).tolist()
    assert (points.read("c")[:, 0] == 12345).all()


def test_a_value_changed_in_place_is_sent_again(bench):
    _, points, kernel = bench
    add = kernel("uniform vec3 x; uniform vec3 y[1]; void update(inout Point p) { p.b += x + y[0]; }")
    array = np.ones(3)
    holder = (array,)
    for _ in range(2):
        add(points, x=array, y=holder)
        array *= 10
    assert (points.read("b") == (23, 24, 25)).all()


def test_random_numbers_match_numpy_bit_for_bit(bench):
    stage, points, kernel = bench
    kernel("void update(inout Point p) { p.a = random(p.index, 3); }")(points)
    assert points.read("a").tolist() == stage.random(np.arange(1000), 3).tolist()


def test_random_streams_are_uniform_and_unrelated():
    streams = np.array([random(7, np.arange(50_000), stream) for stream in range(4)])
    assert np.corrcoef(streams) == pytest.approx(np.eye(4), abs=0.02)
    assert np.histogram(streams, 10, (0, 1))[0] == pytest.approx(20_000, rel=0.03)


def test_an_unused_uniform_is_fine_and_a_misspelt_one_is_not(bench):
    _, points, kernel = bench
    idle = kernel("uniform float lift; void update(inout Point p) {}")
    idle(points, lift=1)
    with pytest.raises(KinesceneError, match="no uniform 'lfit'; did you mean 'lift'"):
        idle(points, lfit=1)


@pytest.mark.parametrize("ending", ["", "} oops", "} float x = 1.0", "if (true) { }"])
def test_a_file_that_ends_too_soon_is_named_at_its_last_line(bench, ending):
    _, points, kernel = bench
    with pytest.raises(SceneError, match=r"kernel\.glsl:2: "):
        kernel(f"void update(inout Point p) {{\n    p.a = 1.0; {ending}\n// The end.\n\n")(points)


def test_a_compile_error_names_the_authors_line(bench, tmp_path):
    _, points, kernel = bench
    (tmp_path / "part.glsl").write_text("/* two\nlines */\nfloat f() { return missing; }\n")
    with pytest.raises(SceneError, match=r"part\.glsl:3: .*missing"):
        kernel('#include "lib/scene.glsl"\n#include "part.glsl"\nvoid update(inout Point p) {}')(points)
    with pytest.raises(SceneError, match=r"kernel\.glsl:4: .*oops"):
        kernel(
            '#include "lib/scene.glsl"\nuniform Points other;\n\nvoid update(inout Point p) { p.a = oops; }'
        )(points, other=points)


def test_no_kernel_runs_outside_its_set(bench):
    """A pixel that pads the set would find a 0 past its end, and so spend all of llvmpipe's loop turns."""
    stage, points, kernel = bench
    odd = stage.points(17, points.channels, transform_feedback=not points.in_textures)
    odd.write(a=1)
    kernel(
        "void update(inout Point p) {"
        "  for (float x = 0.0; x < 1.0; x += p.a) p.c.x += 1.0;"
        "  for (int k = 0; k < 1000 * int(self_a(0)); k++) p.c.y += self_a(k % 17); }"
    )(odd)
    assert odd.read("c").tolist() == [[1, 1000]] * 17


def test_a_kernel_reads_more_slots_than_it_has_samplers(bench):
    stage, points, kernel = bench
    channels = {f"c{k}": 4 for k in range(20)}
    own, other = (stage.points(333, channels, transform_feedback=not points.in_textures) for _ in range(2))
    other.write(**{name: np.arange(333)[:, None] * k for k, name in enumerate(channels)})
    own.write(**dict.fromkeys(channels, 1))
    total = " + ".join(f"other_{name}(p.index) + self_{name}(332 - p.index)" for name in channels)
    add = kernel(f"uniform Points other; void update(inout Point p) {{ p.c0 = {total}; }}", writes=["c0"])
    add(own, other=other, times=3)
    other.write(c1=0)
    add(own, other=other)
    expected = np.ones(333)
    for weight in (190, 190, 190, 189):
        expected = weight * np.arange(333) + expected[::-1] + 19
    assert own.read("c0")[:, 2].tolist() == expected.tolist()


def test_a_set_larger_than_a_storage_block_is_written_in_parts(bench, monkeypatch):
    stage, points, kernel = bench
    device = stage._workspace._device
    monkeypatch.setattr(device, "limits", replace(device.limits, storage_bytes=4096))
    kernel("void update(inout Point p) { p.a += float(kernel_span.x); }")(points, range(250, 999), times=2)
    kernel("void update(inout Point p) { p.a = self_a(999 - p.index); }")(points)
    assert points.read("a").tolist() == [k + 500 * (250 <= k < 999) for k in reversed(range(1000))]
