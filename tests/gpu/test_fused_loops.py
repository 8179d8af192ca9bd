"""A loop over small stacked sets is one pass on compute, and gives what its passes would."""

import numpy as np
import pytest

from kinescene import Constant, KinesceneError, Struct
from kinescene.measure.bench import counted

pytestmark = [pytest.mark.every_backend, pytest.mark.parametrize("backend", ["compute", "feedback"])]

# The two files give the same names other meanings.
LINKS = """
uniform Points others;
uniform Points weights;
uniform Step step_by;
const int SHIFT = 1;
int wrapped(int k) { return k % others_count; }
void update(inout Point p) {
    p.load = (p.load + others_level(wrapped(p.index + SHIFT)).x * weights_value(p.index) + step_by.size) % 1009;
    p.mark = random(p.index, 3);
}
"""
NODES = """
uniform Points others;
uniform Constant SHIFT;
int wrapped(int k) { return (k + repetition) % others_count; }
void update(inout Point p) { p.level = ivec2(p.level.y + others_load(wrapped(p.index * SHIFT)), p.level.x) % 997; }
"""


class Step(Struct):
    size: int


class Network:
    """Whole numbers that pass to and fro between two sets, and the same in NumPy."""

    def __init__(self, bench, link_count, node_count, *, most_links=None, nodes_code=NODES):
        stage, random = bench.stage, np.random.default_rng(link_count)
        self.stage, self.most_links = stage, link_count if most_links is None else most_links
        self.links = stage.points(
            link_count, {"spare": 4, "load": "int", "mark": 1}, publish=False, stacked=True
        )
        self.nodes = stage.points(node_count, {"spare": 3, "level": "ivec2"}, publish=False, stacked=True)
        self.weights, counter = (stage.points(n, {"value": "int"}, publish=False) for n in (link_count, 1))
        self.load, self.level = np.zeros(link_count, int), random.integers(0, 997, (node_count, 2))
        self.weights.write(value=random.integers(0, 9, link_count))
        self.nodes.write(level=self.level, spare=7)
        counter.write(value=self.most_links)
        self.pull = bench.kernel(LINKS, None, upto=(counter, "value"))
        self.push = bench.kernel(nodes_code, None, writes=["level"])

    def calls(self, size):
        return (
            self.pull.on(self.links, others=self.nodes, weights=self.weights, step_by=Step(size)),
            self.push.on(self.nodes, others=self.links, SHIFT=Constant(3)),
        )

    def expect(self, repetitions, size):
        links, nodes, weights = (
            np.arange(self.most_links),
            np.arange(len(self.level)),
            self.weights.read("value"),
        )
        for repetition in repetitions:
            self.load[links] += self.level[(links + 1) % len(nodes), 0] * weights[links] + size
            self.load %= 1009
            pulled = self.load[(3 * nodes + repetition) % len(self.load)]
            self.level = np.column_stack([self.level[:, 1] + pulled, self.level[:, 0]]) % 997

    def check(self):
        assert self.links.read("load").tolist() == self.load.tolist()
        assert self.nodes.read("level").tolist() == self.level.tolist()
        assert (self.nodes.read("spare") == 7).all()


def passes_of(bench, work):
    return counted(lambda: (work(), bench.run._simulation.shared.run_passes()))["passes"]


@pytest.mark.parametrize(
    ("links", "nodes", "rounds"), [(1, 1, 1), (13, 7, 40), (300, 257, 9), (1024, 1000, 200), (1025, 9, 3)]
)
def test_a_loop_gives_what_its_kernels_give_in_turn(bench, links, nodes, rounds):
    network = Network(bench, links, nodes)
    for size in (5, 11):
        bench.stage.repeat(rounds, *network.calls(size))
        network.expect(range(rounds), size)
    network.check()
    assert (
        network.links.read("mark").tolist() == bench.stage.random(np.arange(links), 3).astype("f4").tolist()
    )


@pytest.mark.parametrize("most_links", [0, 5])
def test_a_counter_limits_one_kernel_of_a_loop(bench, most_links):
    network = Network(bench, 40, 20, most_links=most_links)
    bench.stage.repeat(6, *network.calls(2))
    network.expect(range(6), 2)
    network.check()


def test_other_work_can_come_between_its_rounds(bench):
    network = Network(bench, 30, 20)
    for number, _ in enumerate(bench.stage.rounds(7, *network.calls(1))):
        network.expect([number], 1)
        if number == 3:
            network.weights.write(value=4)
    network.check()


def test_a_small_loop_is_one_pass_on_compute(bench, backend):
    network = Network(bench, 30, 20)
    whole = passes_of(bench, lambda: bench.stage.repeat(16, *network.calls(1)))
    one_by_one = passes_of(bench, lambda: list(bench.stage.rounds(16, *network.calls(1))))
    assert whole == one_by_one == (1 if backend == "compute" else 32)


def test_a_mistake_in_a_loop_is_named_in_its_own_words(bench):
    network = Network(bench, 3, 3, nodes_code=NODES.replace("others_load", "others_lode"))
    with pytest.raises(KinesceneError, match=r"kernel\d+\.glsl:5: .*\bothers_lode"):
        bench.stage.repeat(2, *network.calls(1))


def test_a_kernel_may_overload_a_function_of_the_engines(bench):
    code = "mat2 unit(mat2 m) { return mat2(unit(m[0]), unit(m[1])); }" + NODES
    network = Network(bench, 5, 4, nodes_code=code)
    bench.stage.repeat(3, *network.calls(1))
    network.expect(range(3), 1)
    network.check()
