"""The base class of forces."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from kinescene.data.points import Probe
from kinescene.data.tick import Tick
from kinescene.plugin.shader_plugin import ShaderPlugin
from kinescene.scene.entries import ForceParams


class Force(ShaderPlugin):
    """An acceleration. Its shader defines `vec3 acceleration(Probe point)`."""

    Params: ClassVar[Any] = ForceParams

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        """The NumPy twin of the shader, for the cpu backend: one vector, or a row a point."""
        raise NotImplementedError(f"the force '{self.params.type}' has no cpu version")

    def damping(self, tick: Tick) -> float:
        """The k of a term -k v in the acceleration. The engine integrates such terms exactly."""
        return 0.0
