"""What forces and colliders share."""

from typing import TYPE_CHECKING, ClassVar

from kinescene.data.binding import Uniforms
from kinescene.data.tick import Tick
from kinescene.plugin.base import Plugin

if TYPE_CHECKING:
    from kinescene.plugin.stage import Stage


class ShaderPlugin(Plugin):
    """A plugin that adds a GLSL file to the kernels of the effects it acts on."""

    shader: ClassVar[str]

    def setup(self, stage: "Stage") -> None:
        """Load whatever it needs."""

    def uniforms(self, tick: Tick) -> Uniforms:
        """Values for the shader's uniforms. One named after a parameter is filled without this."""
        return {}

    def is_steady(self) -> bool:
        """True if nothing about it changes for as long as `params` stays, so it is worked out only once."""
        return False
