import numpy as np
import pytest
from scipy.spatial import KDTree

from support import GPU

pytestmark = pytest.mark.every_backend

PLUGIN = """
from kinescene import Effect, Grid

class Census(Effect):
    def take(self, positions):
        points = self.stage.points(len(positions), {"position": 3, "found": 1, "sum": 1, "place": 1})
        points.write(position=positions)
        near = Grid(self.stage, points.count)
        near.build(points, 1.0)
        self.stage.kernel("census.glsl")(points, near=near)
        return [points.read(name) for name in ("found", "sum", "place")]

    def setup(self, stage):
        self.stage = stage
"""
SHADER = """
uniform Grid near;
void update(inout Point p) {
    p.place = float(near_place_of(p.index, p.position));
    for (int row = 0; row < near_rows; row++) {
        ivec2 run = near_run(p.position, row);
        for (int k = run.x; k < run.y; k++) {
            int other = near_id(near_place(k));
            if (distance(self_position(other), p.position) <= 1.0) { p.found += 1.0; p.sum += float(other); }
        }
    }
}
"""


@pytest.mark.parametrize(("count", "extent"), [(1, 1), (65, 1), (1000, 0.3), (3001, 7), (5000, (300, 1, 1))])
def test_the_grid_finds_what_a_kd_tree_finds(play, tmp_path, count, extent):
    (tmp_path / "census.py").write_text(PLUGIN)
    (tmp_path / "census.glsl").write_text(SHADER)
    positions = (np.random.default_rng(count).uniform(-1, 1, (count, 3)) * extent).astype(np.float32)
    expected = KDTree(positions).query_ball_point(positions, 1)
    orders = []
    for backend in (GPU, "feedback"):
        simulation = play(backend, plugins=[tmp_path], effects=[{"type": "census"}])._simulation
        with simulation.gl():
            found, total, place = simulation.running.effects[0].plugin.take(positions)
        assert found.tolist() == list(map(len, expected))
        assert total.tolist() == list(map(sum, expected))
        orders.append(place.tolist())
    assert orders[0] == orders[1]
    assert sorted(orders[0]) == list(range(count))


def test_one_crowded_cell_is_sorted_by_index(play, tmp_path, gl_backend):
    """Too many for llvmpipe's 65,535 loop turns, were any pass to compare each with all."""
    (tmp_path / "census.py").write_text(PLUGIN)
    (tmp_path / "census.glsl").write_text(
        "uniform Grid near; void update(inout Point p) { p.place = float(near_id(p.index)); }"
    )
    positions = np.zeros((300_001, 3), np.float32)
    positions[::7, 0] = 5.5
    simulation = play(gl_backend, plugins=[tmp_path], effects=[{"type": "census"}])._simulation
    with simulation.gl():
        order = simulation.running.effects[0].plugin.take(positions)[2]
    assert np.array_equal(order, np.argsort(positions[:, 0], kind="stable"))
