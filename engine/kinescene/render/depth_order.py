"""Sort points from back to front."""

from kinescene.data.arrays import Array
from kinescene.data.layout import Layout
from kinescene.data.storage import HostPoints, StoredPoints
from kinescene.render.frame import Frame

_LAYOUT = Layout({"key": 1, "id": 1})


class DepthOrder:
    """`ids` lists a span's points, furthest first."""

    def __init__(self, frame: Frame, span: range) -> None:
        from kinescene.gpu.algorithms.merge_sort import MergeSort  # It loads GL.

        device, compute = frame.device, frame.backend == "compute"
        self._span = span
        self.ids = device.points(len(span), _LAYOUT, in_textures=not compute)
        self._label, self._sort = (
            device.bundled_kernel("render/sprites/depth_key.glsl", compute),
            MergeSort(device, compute),
        )

    def sort(self, points: StoredPoints, backward: Array) -> None:
        first, end = self._span.start, self._span.stop
        if isinstance(points, HostPoints):
            self.ids.write(
                key=0, id=first + (points["position"][first:end] @ backward).argsort(kind="stable")
            )
        else:
            self._label(self.ids, points=points, first=first, backward=backward)
            self._sort(self.ids)
