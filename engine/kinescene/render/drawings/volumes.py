"""Draw a 3D grid as a cloud: lit, shadowing itself and the solids, and hidden by them."""

import math

import numpy as np

from kinescene.data.binding import FLAGS, Uniforms
from kinescene.data.cells import StoredCells
from kinescene.data.poses import Pose
from kinescene.gpu.glsl.source import kept_apart
from kinescene.render.frame import Drawing
from kinescene.render.lights import glow
from kinescene.render.painter import Painter

_RAYS_A_CELL = 4  # Across the frame's height, if the volume fills that. More would show nothing more.


def queue(painter: Painter, cells: StoredCells, shader: str, values: Uniforms, pose: Pose) -> None:
    frame, lattice = painter.frame, cells.lattice
    (across, up, layers), (width, height) = lattice.shape, frame.camera.size
    columns = min(math.ceil(math.sqrt(layers * up / across)), layers)
    tiles, coarseness = (
        (columns, -(-layers // columns)),
        max(round(height / (_RAYS_A_CELL * max(lattice.shape))), 1),
    )
    atlas, own = (across * tiles[0], up * tiles[1]), ("render/volume/medium.glsl", shader)
    geometry: Uniforms = {"volume_shape": lattice.shape, "volume_tiles": tiles, "volume_size": lattice.size}
    low = np.subtract(lattice.center, np.divide(lattice.size, 2))
    geometry["volume_low"] = tuple(pose.framed_point(low).tolist())
    geometry["volume_axes"] = tuple(pose.framed_vector(np.eye(3)).T.ravel().tolist())
    marched: Uniforms = {"coarseness": coarseness}

    def prepare() -> None:
        given = values | geometry | {"cells": cells}
        densities = painter.filter("render/volume/densities.glsl", atlas, given, own)
        lit = painter.filter("render/volume/light.glsl", atlas, given | {"densities": densities}, own)
        marching: Uniforms = {
            "lit": lit,
            "casts_shadow": FLAGS["shadow_matrix" in frame.uniforms and bool(frame.solids)],
        }
        size = -(-width // coarseness), -(-height // coarseness)
        marched["picture"] = painter.filter(
            "render/volume/march.glsl", size, geometry | marching | {"coarseness": coarseness}
        )

    def run(pass_name: str) -> None:
        painter.cover_shader("render/volume/enlarge.glsl").use(marched, painter.tick, frame.uniforms)
        frame.device.cover(blend=True)

    frame.needs_lights = frame.needs_distances = True
    distance = frame.distance_to(pose.framed_point(lattice.center))
    frame.blended.append(
        Drawing(painter.on_error, run, "alpha", prepare=prepare, distance=distance, reads_distances=True)
    )
    if painter.cast_light:
        source = "render/glow/of_cells.glsl"
        engines = "".join(map(painter.code_of, ("render/glow/emitter.glsl", source, "render/glow/sum.vert")))
        glow.queue(
            painter,
            (*own, source),
            lambda: (painter.all_on_gpu(values | geometry | {"cells": cells}), cells.count),
            lambda name, code: kept_apart(code, engines, "medium") if name == shader else code,
        )
