"""For forces and colliders that depend on nothing but their parameters."""

from typing import Any


class SetByParams:
    params: Any

    def is_steady(self) -> bool:
        return self.params.is_steady()
