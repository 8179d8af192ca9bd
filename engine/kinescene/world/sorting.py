"""Sort by kernels alone, with no scatter, so that it runs on GL 3.3."""

from typing import TYPE_CHECKING

from kinescene.data.points import Points

if TYPE_CHECKING:
    from kinescene.world.stage import Stage

ORDER_CHANNELS = {"key": 1, "id": 1}


class MergeSort:
    """Sorts a set by its `key`. It is stable, and takes log2(count) passes."""

    def __init__(self, stage: "Stage") -> None:
        self.merge = stage.kernel("grid/merge.glsl")

    def __call__(self, order: Points) -> None:
        for level in range((order.count - 1).bit_length()):
            self.merge(order, level=level)
