"""The scratch pictures that passes name."""

from kinescene.render.graph import Format
from kinescene.render.lighting import SHADOW_MAP_SIDE

SHADOWS, BEHIND = "shadow_map", "behind_picture"
LIGHT, DEPTH, DISTANCES = "solid_picture", "solid_depth", "solid_distances"
SAMPLED_LIGHT, SAMPLED_DEPTH = "multisampled_picture", "multisampled_depth"
BENDS, BENT = "haze_bends", "bent_picture"
FORMATS = {
    SHADOWS: Format("depth", shadow_side=SHADOW_MAP_SIDE),
    **dict.fromkeys((BEHIND, LIGHT, BENDS, BENT), Format("rgba16f")),
    DEPTH: Format("depth", is_smooth=False),
    DISTANCES: Format("r32f", is_smooth=False),
    SAMPLED_LIGHT: Format("rgba16f", is_multisampled=True),
    SAMPLED_DEPTH: Format("depth", is_multisampled=True),
}
# These are not scratch: the integer sums of small sprites, the post steps' result, and the caller's target.
SPLATS, FINISHED, OUTPUT = "splats", "finished", "output"
LIGHTING = (SHADOWS, BEHIND)  # What any lit drawing may read.
