import pytest

PLUGIN = """
from kinescene import Effect

class Bench(Effect):
    def setup(self, stage):
        self.stage = stage
    def step(self, tick):
        self.on_step()
    def draw(self, view):
        self.on_draw(view)
"""


class Workbench:
    """An effect whose stage a test drives."""

    def __init__(self, run, folder):
        self.run, self._folder = run, folder
        self.effect = run._simulation.running.effects[0].plugin
        self.stage = self.effect.stage

    def kernel(self, code, cpu, **keys):
        name = f"kernel{len(list(self._folder.iterdir()))}.glsl"
        (self._folder / name).write_text(code)
        return self.stage.kernel(name, cpu=cpu, **keys)


@pytest.fixture
def bench(play, backend, tmp_path):
    (tmp_path / "bench.py").write_text(PLUGIN)
    keys = {"space": "2d", "background": "blue", "camera": {"height": 4}}
    run = play(backend, plugins=[tmp_path], effects=[{"type": "bench"}], **keys)
    with run._simulation.gl():
        yield Workbench(run, tmp_path)
