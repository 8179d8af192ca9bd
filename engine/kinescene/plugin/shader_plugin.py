"""What forces and colliders share."""

from typing import Any, ClassVar

from kinescene.data.binding import Uniforms
from kinescene.data.tick import Tick
from kinescene.plugin.base import Plugin


class ShaderPlugin(Plugin):
    """A plugin that adds a GLSL file to the kernels of the effects it acts on."""

    shader: ClassVar[str]

    def setup(self, stage: Any) -> None:
        """Load whatever it needs. It is given a `Stage`, which this module cannot import: a stage holds these."""

    def uniforms(self, tick: Tick) -> Uniforms:
        """Values for the shader's uniforms. One named after a parameter is filled without this."""
        return {}

    def is_steady(self) -> bool:
        """True if nothing about it changes for as long as `params` stays, so it is worked out only once."""
        return False
