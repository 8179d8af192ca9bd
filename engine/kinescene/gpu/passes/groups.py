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


def work_groups(count: int, groups: Groups) -> tuple[int, int, int]:
    """How many to dispatch for `count` invocations. GL promises only 65,535 in a row."""
    total = -(-int(count) // groups.value)
    rows = -(-total // 65535)
    return -(-total // rows), rows, 1
