"""Split a concave shape into convex ones."""

from functools import lru_cache

import numpy as np

from kinescene import Array, Convex, Mesh, Params

_MOST_HULLS = 32
_CONCAVITY = 0.05  # The hollows that may be left, as a share of the mesh's size.


def convex_pieces(params: Params, mesh: Mesh) -> list[Array]:
    """The corners of each, by CoACD (Wei and others, 2022)."""
    low, side = mesh.vertices.min(axis=0), np.ptp(mesh.vertices, axis=0).max()
    vertices, index = np.unique(
        ((mesh.vertices - low) / side).astype(float).round(6), axis=0, return_inverse=True
    )
    try:
        hulls = _decomposed(vertices.tobytes(), index.ravel()[mesh.faces].astype(np.int32).tobytes())
    except ImportError:
        raise params.error("concave", "this needs CoACD: pip install 'kinescene[concave]'") from None
    if not (solid := [low + side * points for points in hulls if not Convex.is_flat(points)]):
        raise params.error("concave", "this mesh has no inside")
    return solid


@lru_cache(maxsize=16)
def _decomposed(vertices: bytes, faces: bytes) -> list[Array]:
    import coacd

    coacd.set_log_level("off")
    mesh = coacd.Mesh(np.frombuffer(vertices).reshape(-1, 3), np.frombuffer(faces, np.int32).reshape(-1, 3))
    found = coacd.run_coacd(
        mesh,
        _CONCAVITY,
        _MOST_HULLS,
        preprocess_resolution=30,
        mcts_nodes=8,
        mcts_iterations=30,
        mcts_max_depth=2,
        seed=1,
    )
    return [np.array(points, float) for points, _ in found]


def _turning(ring: Array) -> Array:
    """Positive where it bends left."""
    before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
    return before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]


def _triangles(outline: Array) -> Array:
    """Each anticlockwise."""
    import mapbox_earcut

    corners = np.ascontiguousarray(outline[:, :2], float)
    found = (
        mapbox_earcut.triangulate_float64(corners, np.array([len(corners)], np.uint32))
        .reshape(-1, 3)
        .astype(int)
    )
    areas = np.array([_turning(outline[each])[0] for each in found])
    return np.where(areas[:, None] > 0, found, found[:, ::-1])[areas != 0]


def convex_outlines(outline: Array) -> list[Array]:
    """Triangles, joined wherever the two together are convex (Hertel and Mehlhorn, 1983)."""
    rings = dict(enumerate(_triangles(outline).tolist()))
    owners = {(ring[k - 1], ring[k]): index for index, ring in rings.items() for k in range(3)}
    for start, end in list(owners):
        if (end, start) not in owners or start > end:
            continue
        own, other = rings[first := owners[start, end]], rings[second := owners[end, start]]
        joined = [
            *np.roll(own, -own.index(end))[:-1].tolist(),
            *np.roll(other, -other.index(start))[:-1].tolist(),
        ]
        if len(joined) <= 16 and _turning(outline[joined]).min() >= 0:
            rings[first] = joined
            del rings[second]
            owners.update({(joined[k - 1], joined[k]): first for k in range(len(joined))})
    return [outline[ring] for ring in rings.values() if not Convex.is_flat(outline[ring, :2])]


def _signed_area(outline: Array) -> float:
    x, y = outline[:, 0], outline[:, 1]
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def crosses_itself(outline: Array) -> bool:
    """Its triangles then cover another area than it goes round."""
    covered = sum(_turning(outline[each])[0] for each in _triangles(outline)) / 2
    return not covered or not np.isclose(covered, abs(_signed_area(outline)), rtol=1e-4)


def extruded(outline: Array) -> Mesh:
    """A closed slab, to draw an outline as."""
    x, y, area, front = outline[:, 0], outline[:, 1], _signed_area(outline), _triangles(outline)
    count, half = len(outline), np.ptp(outline[:, :2], axis=0).min() / 2
    own = np.arange(count)[:: 1 if area > 0 else -1]
    onward = np.roll(own, -1)
    sides = [
        np.column_stack(each) for each in ((own, own + count, onward), (onward, own + count, onward + count))
    ]
    vertices = np.vstack([np.column_stack([x, y, np.full(count, z)]) for z in (half, -half)])
    uv = (vertices[:, :2] - vertices[:, :2].min(axis=0)) / np.ptp(vertices[:, :2], axis=0)
    return Mesh(vertices, np.vstack([front, front[:, ::-1] + count, *sides]), uv=uv)
