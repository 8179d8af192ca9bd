"""An effect as a collider, for one that touches it and has nothing to push it with."""

from typing import Any

from kinescene.data.binding import Uniforms
from kinescene.data.tick import Tick
from kinescene.plugin.collider import Collider
from kinescene.scene.entries import ColliderParams

OBSTACLE_PREFIX = "scene_obstacle_"  # Of every name in its GLSL, which must not take any from a plugin.


class Obstacle(Collider):
    is_thin = True

    def __init__(self, name: str) -> None:
        super().__init__(ColliderParams.model_validate({"type": "effect", "name": name}))

    def seen(self, tick: Tick) -> Any:
        """On the cpu backend: what answers as a `SeenCollider` does."""
        raise NotImplementedError

    def code(self, name: str) -> str:
        """GLSL with `NAME_nearest` and `NAME_crossing`, as in shaders/physics/obstacles/walk.glsl."""
        raise NotImplementedError

    def values(self, name: str, tick: Tick) -> Uniforms:
        raise NotImplementedError
