"""The size of a compute shader's work groups."""

from kinescene.data.binding import Constant


class Groups(Constant):
    """Stands in for `uniform Groups groups;` in engine/groups.glsl."""

    def declare(self, name: str) -> str:
        return f"layout(local_size_x = {self.value}) in;"


_SMALL, _LARGE = Groups(64), Groups(256)


def groups_for(count: int) -> Groups:
    """Large groups cost less to start, and small ones spread a few points over more cores."""
    return _LARGE if count >= 16_384 else _SMALL
