"""Channels of integers keep all 32 bits, however a set is stored, and are never misread as floats."""

import numpy as np
import pytest

from kinescene import KinesceneError, SceneError
from kinescene.output.export import save_channels, save_ply_frame
from kinescene.runtime.running.watches import Watch, Watcher
from support import HAS_COMPUTE, lit, rgb

pytestmark = pytest.mark.every_backend

# As floats' bits, these are NaNs, a negative zero, a denormal and a signalling NaN. The last fits no float.
AWKWARD = np.array([-1, 2**31 - 1, -(2**31), 0x7FC00001, 1, 0x7F800001, 2**24 + 1], np.int32)
CHANNELS = {"id": "int", "heat": 1, "pair": "ivec2", "trio": "ivec3", "mass": 1, "quad": "ivec4"}
COUNT = 301
STORAGES = {
    **({"compute": ("compute", {})} if HAS_COMPUTE else {}),
    "fragment pass": ("feedback", {}),
    "stacked": ("feedback", {"stacked": True}),
    "transform feedback": ("feedback", {"transform_feedback": True}),
    "cpu": ("cpu", {}),
}

PLUGIN = """
import numpy as np
from kinescene import Effect

class Counter(Effect):
    def setup(self, stage):
        self.points = stage.points(7, {"position": 3, "id": "int", "pair": "ivec2"})
        self.points.write(id=AWKWARD, pair=np.column_stack([AWKWARD, AWKWARD[::-1]]), position=(1, 2, 3))
        self.count = stage.kernel("count.glsl", cpu=self.count_on_cpu)

    def count_on_cpu(self, points):
        points["id"] += 1

    def step(self, tick):
        self.count(self.points)
""".replace("AWKWARD", f"np.array({AWKWARD.tolist()})")


@pytest.fixture(params=STORAGES)
def storage(request):
    return STORAGES[request.param]


class TestEachStorage:
    @pytest.fixture
    def backend(self, storage):
        return storage[0]

    @pytest.fixture
    def filled(self, bench, storage):
        """A set that mixes floats and integers in its slots, and what was written to it."""
        points = bench.stage.points(COUNT, CHANNELS, **storage[1])
        values = {
            "id": np.resize(AWKWARD, COUNT),
            "heat": np.linspace(-1, 1, COUNT, dtype=np.float32),
            "mass": np.arange(COUNT, dtype=np.float32),
            **{name: np.resize(AWKWARD, (COUNT, n)) for name, n in (("pair", 2), ("trio", 3), ("quad", 4))},
        }
        for name, value in values.items():  # One by one, so that each must keep its slot's others.
            points.write(**{name: value})
        return points, values

    def test_a_kernel_that_changes_its_own_point(self, bench, filled):
        points, values = filled

        def twin(points):
            points["id"], points["quad"] = ~points["id"], points["quad"][:, ::-1].copy()
            points["heat"] *= 2

        code = "void update(inout Point p) { p.id = ~p.id; p.quad = p.quad.wzyx; p.heat *= 2.0; }"
        bench.kernel(code, twin)(points)
        changed = {"id": ~values["id"], "quad": values["quad"][:, ::-1], "heat": 2 * values["heat"]}
        assert points.channels == CHANNELS
        assert_holds(points, values | changed)

    def test_a_kernel_that_reads_other_points_and_writes_part_of_a_slot(self, bench, filled):
        points, values = filled

        def twin(points, span):
            points["trio"][20:150] = points["trio"][21:151].copy()

        code = "void update(inout Point p) { p.trio = self_trio(p.index + 1); }"
        bench.kernel(code, twin, writes=["trio"])(points, range(20, 150))
        values["trio"][20:150] = values["trio"][21:151].copy()
        assert_holds(points, values)

    def test_sets_that_are_packed_to_fit_the_samplers(self, bench, storage):
        if storage[0] == "cpu":
            pytest.skip("NumPy has no samplers")
        names, columns = [f"c{k}" for k in range(4)], np.resize(AWKWARD, (5, 4, COUNT, 4))
        sets = {
            f"s{k}": bench.stage.points(COUNT, dict.fromkeys(names, "ivec4"), **storage[1]) for k in range(5)
        }
        reads = " ^ ".join(f"{each}_{name}(p.index)" for each in sets for name in names)
        code = "".join(f"uniform Points {each};" for each in sets)
        kernel = bench.kernel(f"{code} void update(inout Point p) {{ p.all = {reads}; }}", None)
        target = bench.stage.points(COUNT, {"all": "ivec4"}, **storage[1])
        for turn in range(2):  # The second must pack them afresh.
            columns[:, 0] = np.roll(columns[:, 0], turn + 1, axis=1)
            for points, own in zip(sets.values(), columns):
                points.write(**dict(zip(names, own)))
            kernel(target, **sets)
            assert_holds(target, {"all": np.bitwise_xor.reduce(columns, axis=(0, 1))})
        is_packed = any(points.nbytes > COUNT * 64 for points in sets.values())
        assert is_packed or "stacked" in storage[1]

    def test_a_snapshot_puts_back_every_bit(self, filled):
        points, values = filled
        restore = points.snapshot()
        points.write(**dict.fromkeys(values, 0))
        restore()
        assert_holds(points, values)

    def test_reading_without_waiting(self, filled, storage):
        if storage[0] == "cpu":
            pytest.skip("NumPy never waits")
        from kinescene.gpu.sets.reading import Reading

        points, values = filled
        for name, found in Reading(points).finish().items():
            np.testing.assert_array_equal(found, values[name], strict=True)

    @pytest.mark.parametrize("used", [0, 37, -(2**31), 2**31 - 1])
    def test_integers_say_how_many_points_to_run(self, bench, storage, used):
        if storage[0] == "cpu":
            pytest.skip("a twin reads the count itself")
        counts, points = (
            bench.stage.points(1, {"used": "int"}),
            bench.stage.points(COUNT, {"x": 1}, **storage[1]),
        )
        counts.write(used=used)
        bench.kernel("void update(inout Point p) { p.x = 1.0; }", None, upto=(counts, "used"))(points)
        assert points.read("x").tolist() == [k < used for k in range(COUNT)]


def assert_holds(points, values):
    for name, value in values.items():
        np.testing.assert_array_equal(points.read(name), value, strict=True)


@pytest.mark.parametrize("value", [0.5, 2**31, -(2**31) - 1, 2**70, np.nan, "1", np.uint32(2**31)])
def test_a_value_that_is_no_32_bit_integer_is_refused(bench, value):
    points = bench.stage.points(3, {"id": "int"})
    points.write(id=[1.0, True, -3])
    with pytest.raises(KinesceneError, match="'id' holds 32-bit integers"):
        points.write(id=value)
    assert points.read("id").tolist() == [1, 1, -3]


def test_declarations_that_would_be_misread_are_refused(bench):
    with pytest.raises(KinesceneError, match="or for integers one of 'int', 'ivec2'"):
        bench.stage.points(1, {"id": "uint"})
    with pytest.raises(KinesceneError, match="reads 'position' as floats"):
        bench.stage.points(1, {"position": "ivec3"})
    with pytest.raises(KinesceneError, match="cannot be published as 'position'"):
        bench.stage.points(1, {"cell": "ivec3"}, publish={"position": "cell"})


def test_a_grid_is_read_by_cell_and_never_interpolated(bench, backend):
    grid = bench.stage.cells((7, 2), {"id": "int", "heat": 1}, edges="wrap")
    ids = np.stack([AWKWARD, AWKWARD[::-1]])
    grid.write(id=ids, heat=0.25)

    def twin(grid):
        grid["id"], grid["heat"] = grid.neighbor("id", (1, 0)), 2 * grid.sample("heat", grid["position"])

    body = "p.id = self_id(p.cell + ivec3(1, 0, 0)); p.heat = 2.0 * self_heat_at(p.position);"
    bench.kernel(f"void update(inout Point p) {{ {body} }}", twin)(grid)
    assert_holds(grid, {"id": np.roll(ids, -1, axis=1).ravel(), "heat": np.full(14, 0.5, np.float32)})
    sample = bench.kernel(
        "void update(inout Point p) { p.heat = self_id_at(p.position); }",
        lambda grid: grid.sample("id", grid["position"]),
    )
    with pytest.raises(KinesceneError if backend == "cpu" else SceneError, match=r"holds.integers"):
        sample(grid)


def test_sums_take_integer_keys_and_values_but_give_floats(bench):
    points = bench.stage.points(7, {"team": "int", "score": "int"})
    totals = bench.stage.points(3, {"score": 1, "members": "int"})
    points.write(team=[0, 2, 2, -1, 3, 2**31 - 1, 0x7FC00001], score=[-4, 1, 16, 7, 7, 7, 7])
    bench.stage.total(points, "score", totals, "score", key="team")
    assert totals.read("score") == pytest.approx([-4, 0, 17], abs=1e-5)
    with pytest.raises(KinesceneError, match="'members' holds integers"):
        bench.stage.total(points, None, totals, "members", key="team")


def test_a_watch_tells_large_neighbours_apart(bench, backend):
    from kinescene.gpu.context import current_device

    points = bench.stage.points(5, {"id": "int"})
    points.write(id=2**24 + 1)
    ranges = {"below": (-np.inf, 2**24), "just": (2**24 + 0.5, 2**24 + 1), "above": (2**24 + 2, np.inf)}
    watches = [Watch(points=points, channel="id", range=each, message=name) for name, each in ranges.items()]
    watcher, told = Watcher(None if backend == "cpu" else current_device()), []
    for _ in range(3):
        told += watcher.news(watches)
        points.read("id")  # It waits for the GPU.
    assert told == ["just"]


def test_drawings_take_integers_as_numbers(bench):
    grid = bench.stage.cells((2, 1), {"kind": "int"}, size=4)
    points = bench.stage.points(1, {"position": 3, "level": "int", "way": "ivec3"})
    grid.write(kind=[-1, 1])
    points.write(level=3, way=(1, 0, 0))
    bench.effect.on_draw = lambda view: view.cells(grid, "kind", colors=["red", "lime"], levels=(-1, 1))
    picture = bench.run.picture((64, 64))
    assert [rgb(picture, x, 32) for x in (30, 33)] == [[255, 0, 0], [0, 255, 0]]
    bench.effect.on_draw = lambda view: view.points(points, color="red", size="channel('level') / 2")
    found = bench.run.picture((64, 64))
    bench.effect.on_draw = lambda view: view.points(points, color="red", size=1.5)
    assert np.array_equal(found, bench.run.picture((64, 64))) and found[..., 0].any()
    bench.effect.on_draw = lambda view: view.vectors(points, "way", scale=1)
    columns, _ = lit(bench.run.picture((64, 64))[..., :1])
    assert (columns.min(), columns.max()) == pytest.approx((32, 48), abs=2)


@pytest.fixture
def counter(tmp_path):
    (tmp_path / "counter.py").write_text(PLUGIN)
    (tmp_path / "count.glsl").write_text("void update(inout Point p) { p.id += 1; }")
    return {"rate": 30, "effects": [{"type": "counter"}]}


def test_seeks_and_exports_keep_every_bit(play, backend, counter, tmp_path):
    run = play(backend, plugins=[tmp_path], **counter)
    for seconds in (1.5, 0.1, 1.2):
        run.seek(seconds)
    expected = AWKWARD + np.int32(36)
    np.testing.assert_array_equal(run.read("counter.id"), expected, strict=True)
    save_channels(run._simulation, tmp_path / "all.npz")
    np.testing.assert_array_equal(np.load(tmp_path / "all.npz")["counter.id"], expected, strict=True)
    (name,) = save_ply_frame(run._simulation, tmp_path, 0)
    header, body = (tmp_path / name).read_bytes().split(b"end_header\n")
    assert b"property float z\nproperty int id\nproperty int pair_x\n" in header
    rows = np.frombuffer(body, [("position", "<f4", 3), ("id", "<i4"), ("pair", "<i4", 2)])
    assert (rows["position"] == (1, 2, 3)).all() and rows["id"].tolist() == expected.tolist()
    assert rows["pair"][:, 0].tolist() == AWKWARD.tolist()
