"""Let what glows light its surroundings, with no reading back.

The GPU finds the middle of an effect's light, and sums what lies in each of the eight octants round that.
Each octant then shines as one lamp, as wide as what it stands for.
"""

from collections.abc import Callable, Sequence

from kinescene.data.binding import SWITCHES, Uniforms
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter

MOST_GLOWS = 4  # Effects with octants of their own. Further ones share those.
_MOST_EMITTERS = 16_384  # Of more, some stand for the rest.


def queue(
    painter: Painter,
    files: Sequence[str],
    values: Callable[[], tuple[Uniforms, int]],
    adapt: Callable[[str, str], str] = lambda name, code: code,
) -> None:
    """The `files` define `glow_emitter`. `values` gives their uniforms, and the number of emitters."""
    frame, strength = painter.frame, painter.cast_light
    row = frame.glow_rows.setdefault(id(painter), len(frame.glow_rows)) % MOST_GLOWS
    stages = {
        "vertex": ("render/glow/emitter.glsl", *files, "render/glow/sum.vert"),
        "fragment": ("render/glow/sum.frag",),
    }

    def run(pass_name: str) -> None:
        given, count = values()
        stride, is_by_octant = max(-(-count // _MOST_EMITTERS), 1), pass_name == "octants"
        own: Uniforms = {
            "glow_row": row,
            "glow_stride": stride,
            "glow_count": count,
            "glow_strength": strength,
        }
        own["is_by_octant"] = SWITCHES[is_by_octant]
        painter.shader("a glow", adapt, **stages).use_offered(frame.uniforms | given | own, painter.tick)
        frame.device.add_up("points", -(-count // stride), 1 + is_by_octant)

    frame.glows.append(Drawing(painter.on_error, run))
