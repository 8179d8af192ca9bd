"""A table's records are declared once, and Python and GLSL find each field in the same place."""

import numpy as np
import pytest

from kinescene import KinesceneError, Record, SceneError
from support import particle

pytestmark = pytest.mark.every_backend

# Later fields fill the gaps that earlier ones leave.
SPRING = Record("Spring", anchor="vec3", ends="ivec2", tint="vec4", rest="float", is_slack="bool", id="int")
PIN = Record("Pin", place="vec2", point="int")
COUNT = 40
SPRINGS = {
    "anchor": np.arange(3 * COUNT).reshape(COUNT, 3) / 4,
    "ends": np.resize([-1, 0, 2**24, -(2**24), 1, 2**24 - 1, -(2**31)], (COUNT, 2)),
    "tint": -np.arange(4 * COUNT).reshape(COUNT, 4) / 8,
    "rest": np.arange(COUNT) + 0.5,
    "is_slack": np.arange(COUNT) % 3 == 0,
    "id": np.arange(COUNT) - 7,
}
COPY = """
uniform Points table;
uniform int springs_at;

void update(inout Point p) {
    Spring spring = table_Spring(springs_at, p.index);
    p.anchor = spring.anchor; p.ends = spring.ends; p.tint = spring.tint; p.rest = spring.rest;
    p.is_slack = int(spring.is_slack); p.id = spring.id;
    p.others = vec3(table_Pin(0, 2).place.y, table_row(3 * Pin_ROWS).x, Spring_ROWS);
}
"""


def copy_on_cpu(points, table, springs_at):
    springs = SPRING.view(table["row"][springs_at:])
    points.write(**{name: springs[name] for name in SPRING.fields})
    points["others"] = PIN.view(table["row"][:3])["place"][2, 1], table["row"][3, 0], SPRING.row_count


@pytest.mark.parametrize("transform_feedback", [False, True])
def test_a_kernel_reads_what_python_packed(bench, transform_feedback):
    pins = PIN.pack(3, place=[(1, 2), (3, 4), (5, 6)], point=9)
    rows = np.vstack([pins, [(11, 0, 0, 0)], SPRING.pack(COUNT, **SPRINGS)])
    table = bench.stage.table(rows, SPRING, PIN, transform_feedback=transform_feedback)
    points = bench.stage.points(COUNT, {**SPRING.fields, "is_slack": "int", "others": 3})
    copy = bench.kernel(COPY, copy_on_cpu)
    copy(points, table=table, springs_at=4)
    for name, values in SPRINGS.items():
        assert np.array_equal(points.read(name), values), name
    assert (points.read("others") == (6, 11, 3)).all()

    SPRING.view(rows[4:])["rest"] = -2
    table.write(row=rows)
    copy(points, table=table, springs_at=4)
    assert (points.read("rest") == -2).all() and np.array_equal(points.read("anchor"), SPRINGS["anchor"])


def test_tables_may_share_a_record_but_not_just_its_name(bench, backend):
    if backend == "cpu":
        pytest.skip("only GLSL knows a record by its name")
    stage, swapped = bench.stage, Record("Pin", point="int", place="vec2")
    a, b = (stage.table(PIN.pack(1, point=point), PIN) for point in (5, 7))
    other, points = stage.table(swapped.pack(1, point=7), swapped), stage.points(1, {"sum": "int"})
    body = "p.sum = a_Pin(0, 0).point + b_Pin(0, 0).point;"
    add = bench.kernel(f"uniform Points a;\nuniform Points b;\nvoid update(inout Point p) {{ {body} }}", None)
    for tables, expected in (((a, b), 12), ((other, other), 14)):
        add(points, a=tables[0], b=tables[1])
        assert points.read("sum").tolist() == [expected]
    with pytest.raises(SceneError, match="Pin"):
        add(points, a=a, b=other)


FORCE = """
from kinescene import Force, ForceParams, Record

PUSH = Record("Push", strength="float", way="vec3")

class Tabled(Force):
    shader = "tabled.glsl"

    class Params(ForceParams):
        amount: float = 1

    def setup(self, stage):
        self.table = stage.table(PUSH.pack(2, way=[(0, 1, 0), (1, 0, 0)], strength=self.params.amount), PUSH)

    def uniforms(self, tick):
        return {"table": self.table}
"""


def test_forces_read_their_own_tables(play, gl_backend, tmp_path):
    (tmp_path / "tabled.py").write_text(FORCE)
    (tmp_path / "tabled.glsl").write_text(
        "uniform Points table;\n"
        "vec3 acceleration(Probe point) { Push push = table_Push(0, 1); return push.way * push.strength; }"
    )
    forces = [{"type": "tabled", "amount": amount} for amount in (1, 3)]
    run = play(gl_backend, plugins=[tmp_path], rate=60, forces=forces, effects=[particle()])
    run.step(30)
    assert run.read("p.velocity")[0] == pytest.approx([2, 0, 0], abs=1e-4)


def test_a_view_writes_through_or_refuses_to_be_written():
    rows = np.zeros((2, 5, 4), np.float32)
    SPRING.view(rows[:, 1:4])["rest"] = 3, 4
    assert rows[:, 1, 3].tolist() == [3, 4] and np.count_nonzero(rows) == 2
    with pytest.raises(ValueError, match="read-only"):
        PIN.view(np.zeros((3, 4), order="F"))["point"] = 1
    assert SPRING.pack(0, anchor=[]).shape == (0, 4) and not len(SPRING.view(SPRING.pack(0)))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Record("spring", rest="float"), "capital letter"),
        (lambda: Record("Spring"), "needs fields"),
        (lambda: Record("Spring", rest=1), "Spring.rest must be one of float"),
        (lambda: Record("Spring", flat="float"), "Spring.flat: GLSL allows no field"),
        (lambda: SPRING.pack(1, resst=1), "no field 'resst'.*rest"),
        (lambda: SPRING.pack(2, anchor=(1, 2)), "Spring.anchor has the type vec3"),
        (lambda: SPRING.pack(1, id=0.5), "Spring.id takes whole numbers"),
        (lambda: SPRING.pack(1, id=2**24 + 1), "not 16777217"),
        (lambda: SPRING.pack(1, ends=(0, 2**31)), "Spring.ends takes whole numbers"),
        (lambda: SPRING.view(np.zeros((4, 4))), "each Spring is 3 rows"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(KinesceneError, match=message):
        mistake()


def test_a_table_is_rows_of_four_and_is_not_published(bench):
    assert (
        bench.stage.table(PIN.pack(0), PIN).read("row").tolist() == [[0, 0, 0, 0]] and not bench.run.channels
    )
    with pytest.raises(KinesceneError, match="rows of four"):
        bench.stage.table(np.zeros((2, 3)))
    with pytest.raises(KinesceneError, match="followed by its records"):
        bench.stage.table(PIN.pack(1), [PIN])
