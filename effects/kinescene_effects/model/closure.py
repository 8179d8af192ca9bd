"""Whether a mesh has an inside."""

import numpy as np

from kinescene import Model, length

_MOST_RIM = 0.5  # The length of its open edges, by the root of its area. A bowl's is 2.5.
_LEAST_VOLUME = 0.005  # By its area to the power of 1.5. A ball's is 0.094.


def has_inside(model: Model) -> bool:
    """True if it is wound anticlockwise round a volume, with at most small holes.

    One with clips may have any: it is a figure, whose limbs are often open where they end in its trunk.
    """
    mesh = model.at_rest
    places, ids = np.unique(
        (mesh.vertices / max(np.ptp(mesh.vertices), 1e-30)).round(5) + 0.0, axis=0, return_inverse=True
    )
    faces = ids.ravel()[mesh.faces]
    corners = places[faces] - places.mean(axis=0)
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    ends = faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    # Round a closed surface, each edge is run along as often one way as the other.
    edges, edge = np.unique(np.sort(ends), axis=0, return_inverse=True)
    unmatched = np.abs(np.bincount(edge.ravel(), np.sign(ends[:, 1] - ends[:, 0])))
    rim = unmatched @ length(places[edges[:, 0]] - places[edges[:, 1]])
    volume, width = (areas * corners[:, 0]).sum() / 3, length(areas).sum() ** 0.5
    return bool(volume > _LEAST_VOLUME * width**3 and (bool(model.clips) or rim < _MOST_RIM * width))
