"""Draw a cell grid as a picture: in its place in the scene, or as the frame's background."""

from collections.abc import Sequence

import numpy as np

from kinescene.data.binding import FLAGS, Binding, Constant, Uniforms, glsl_type
from kinescene.data.cells import StoredCells
from kinescene.data.channel import Channel
from kinescene.data.poses import Pose
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter

MOST_COLORS = 16


class _AsColor(Binding):
    """Reads one channel of `cells`, as a vec4: floats between cells, and integers from the cell that a place is in."""

    def __init__(self, channel: Channel) -> None:
        forms = ("ramp({})", "ramp(length({}))", "vec4({}, 1.0)", "{}")
        value = f"cells_{channel.name}_at(position)"
        if channel.is_integer:
            cell = "ivec3(floor(enginePlace(cellsLattice(), position) + 0.5))"
            value = f"{glsl_type(channel.size)}(cells_{channel.name}({cell}))"
        self.signature = forms[channel.size - 1].format(value)

    def declare(self, name: str) -> str:
        return f"vec4 {name}(vec3 position) {{ return {self.signature}; }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}


def channel_uniforms(
    cells: StoredCells, channel: str, colors: Sequence[Sequence[float]], levels: Sequence[float]
) -> Uniforms:
    """For render/flat/cells_channel.glsl."""
    if not 2 <= len(colors) <= MOST_COLORS or np.shape(levels) != (2,) or levels[0] == levels[1]:
        raise KinesceneError(f"a grid is drawn with 2 to {MOST_COLORS} colours, between two different levels")
    return {
        "color_at": _AsColor(cells.layout[channel]),
        "color_count": Constant(len(colors)),
        "colors": tuple(colors),
        "lowest": levels[0],
        "highest": levels[1],
    }


def queue(
    painter: Painter,
    cells: StoredCells,
    shader: str,
    values: Uniforms,
    *,
    background: bool,
    blend: str,
    depth: float,
    pose: Pose,
) -> None:
    if not 0 <= depth <= 1:
        raise KinesceneError(f"depth runs from 0 to 1, not {depth!r}")
    frame, lattice = painter.frame, cells.lattice
    x, y, z = lattice.center
    own: Uniforms = {
        "cells": painter.on_gpu(cells),
        "time": painter.tick.time,
        "sheet_center": (x, y, z + (depth - 0.5) * sum(lattice.size[2:])),
        "sheet_origin": tuple(pose.position.tolist()),
        "sheet_axes": tuple(pose.framed_vector(np.eye(3)).T.ravel().tolist()),
        "sheet_size": lattice.size[:2],
        "sheet_is_background": FLAGS[background],
        "sheet_coverage": float(blend != "additive"),
        "sheet_is_solid": FLAGS[blend == "solid"],
    }

    def run(pass_name: str) -> None:
        program = painter.shader(
            shader, vertex=("render/flat/cells.vert",), fragment=(shader, "render/flat/cells.frag")
        )
        program.use(values, painter.tick, frame.uniforms | own)
        frame.device.draw("triangles", 6)

    drawings = frame.backgrounds if background else frame.solids if blend == "solid" else frame.blended
    drawings.append(Drawing(painter.on_error, run, blend))
