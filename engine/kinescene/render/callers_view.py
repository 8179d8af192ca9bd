"""Draw through another program's view and projection matrices, and among what its depth buffer holds."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from kinescene.data.arrays import Array, unit
from kinescene.data.binding import Picture, Uniforms
from kinescene.errors import UsageError
from kinescene.render.camera import Camera
from kinescene.render.frame import Drawing, Frame

if TYPE_CHECKING:
    from kinescene.gpu.contexts.callers_depth import DepthConvention
    from kinescene.gpu.device import Device

_ORDER = "16 numbers, column by column as glUniformMatrix4fv takes them"
_TOLERANCE = 1e-3
# A projection with no far plane gets one at this many times its near one, where depths run out of digits.
_FURTHEST = 1e6


def checked_matrices(view: Any, projection: Any) -> tuple[Array, Array]:
    """Both as NumPy writes them, to multiply a column on their right."""
    if view is None or projection is None:
        raise UsageError("give both view and projection, or neither")
    view, projection = _matrix(view, "view"), _matrix(projection, "projection")
    last = np.abs(projection[3])
    for name, is_right in (
        ("view", np.allclose(view[3], (0, 0, 0, 1), atol=1e-6)),
        (
            "projection",
            np.allclose(last, (0, 0, 1, 0), atol=1e-6) or np.allclose(last, (0, 0, 0, 1), atol=1e-6),
        ),
    ):
        if not is_right:
            raise UsageError(
                f"{name} is not a {name} matrix of {_ORDER}. If yours goes row by row, transpose it; "
                "and see that the two are not swapped, or multiplied together"
            )
    return view, projection


def _matrix(given: Any, name: str) -> Array:
    try:  # Going through it, and not its buffer, gives the columns of a PyGLM matrix too.
        matrix = np.array([np.asarray(part, float) for part in given]).reshape(4, 4).T
    except (TypeError, ValueError):
        raise UsageError(f"{name} takes {_ORDER}, or four columns of four") from None
    if not np.isfinite(matrix).all():
        raise UsageError(f"{name} has numbers that are not finite")
    return matrix


class CallersView:
    """Its `camera` shows just what the caller's matrices do.

    With m the metres along the line of sight, the caller's depth buffer holds a + b / m in perspective, and
    a + b × m otherwise. The two shaders here go from that to our own depth and back.
    """

    def __init__(self, to_clip: Array, convention: "DepthConvention", own: Camera) -> None:
        """`own` is the scene's camera. Shadows and the ground are laid out round its target."""
        if np.linalg.matrix_rank(to_clip[[0, 1, 3]]) < 3 or not to_clip[2].any():
            raise UsageError("this view and projection show nothing")
        is_perspective = bool(to_clip[3, :3].any())
        x, y, z, w = to_clip / (np.linalg.norm(to_clip[3, :3]) if is_perspective else to_clip[3, 3])
        depth = z * convention.scale + w * convention.offset
        if is_perspective:
            forward, position = w[:3], np.linalg.solve([x[:3], y[:3], w[:3]], [-x[3], -y[3], -w[3]])
            distance = max(float((own.target - position) @ forward), own.distance / 4)
            a, b = depth[:3] @ forward, depth @ (*position, 1)
            shift, extent = (-x[:3] @ forward, -y[:3] @ forward), 2 * distance
            ends = [b / (end - a) if b * (end - a) > 0 else math.inf for end in (0, 1)]
        else:
            forward, distance = unit(depth[:3]) * (-1 if convention.is_reversed else 1), own.distance
            middle = np.linalg.lstsq([x[:3], y[:3], forward], [-x[3], -y[3], own.target @ forward])[0]
            position = middle - forward * distance
            a, b = depth @ (*position, 1), depth[:3] @ forward
            shift, extent = (0.0, 0.0), 2.0
            ends = [(end - a) / b if b else math.inf for end in (0, 1)]
        right, up = x[:3] + shift[0] * forward, y[:3] + shift[1] * forward
        axes = np.array([unit(right), unit(up), -forward])
        is_oblique = np.abs(axes[:2] @ depth[:3]).max() > _TOLERANCE * np.linalg.norm(depth[:3]) + 1e-9
        if (
            is_oblique
            or not math.isfinite(min(ends))
            or not np.allclose(axes @ axes.T, np.eye(3), atol=_TOLERANCE)
        ):
            raise UsageError(
                "this view and projection are skewed, or have an oblique near plane; Kinescene takes neither"
            )
        near = min(ends)
        far = min(max(ends), near * _FURTHEST) if is_perspective else max(ends)
        width, height = (extent / float(np.linalg.norm(axis)) for axis in (right, up))
        aspect = width * own.size[1] / (height * own.size[0])
        target = position + forward * distance
        self.camera = Camera(
            target, axes, distance, height, is_perspective, own.size, aspect, shift, (near, far)
        )
        self._is_reversed = bool(ends[0] > ends[1])
        self._terms = (float(a), float(b))
        self._values: Uniforms | None = None

    def queue_depth(self, frame: Frame, depth: Picture) -> None:
        """Make what the caller has drawn a solid with no colour, which hides what lies behind it."""
        values: Uniforms = {"callers_depth": depth, "depth_terms": self._terms}
        self._values, self._frame, frame.needs_distances = values, frame, True

        def run(pass_name: str) -> None:
            if frame.camera.near_plane:  # A mirror's view has other pixels.
                return
            frame.device.bundled_cover("render/frame/callers_depth_in.frag").use(
                values, frame.tick, frame.uniforms
            )
            frame.device.draw("triangles", 3)

        frame.solids.insert(0, Drawing(_raise, run))

    def return_depth(self, device: "Device") -> None:
        """Write the depths of our own solids into the framebuffer that is bound, which is the caller's."""
        from kinescene.gpu.contexts.callers_depth import depth_alone

        if self._values:
            frame = self._frame
            device.bundled_cover("render/frame/callers_depth_out.frag").use(
                self._values, frame.tick, frame.uniforms
            )
            device.set_mode(depth="write")
            with depth_alone(is_reversed=self._is_reversed):
                device.draw("triangles", 3)


def _raise(error: Exception) -> None:
    raise error
