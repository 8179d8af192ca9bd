"""The scratch pictures that passes name."""

from kinescene.render.graph import Format

BEHIND = "behind_picture"
LIGHT, DEPTH, DISTANCES = "solid_picture", "solid_depth", "solid_distances"
SAMPLED_LIGHT, SAMPLED_DEPTH = "multisampled_picture", "multisampled_depth"
BENDS, BENT = "haze_bends", "bent_picture"
# What rays are followed through: a first picture of the solids, or what lies behind a layer of glass.
SEEN, SEEN_DEPTH, SEEN_DISTANCES = "seen_picture", "seen_depth", "seen_distances"
PEELS = ("layer_depths", "earlier_layer_depths")
BACKS, BACK_DEPTH = "glass_backs", "glass_back_depth"
FRONT, FRONT_DEPTH, FRONT_DISTANCES = "front_picture", "front_depth", "front_distances"
LAYERS, COMPOSED = "layers_picture", "composed_picture"
FORMATS = {
    **dict.fromkeys((BEHIND, LIGHT, BENDS, BENT, FRONT, LAYERS, COMPOSED), Format("rgba16f")),
    **dict.fromkeys((DEPTH, SEEN_DEPTH, BACK_DEPTH, FRONT_DEPTH), Format("depth", is_smooth=False)),
    **dict.fromkeys((DISTANCES, SEEN_DISTANCES, FRONT_DISTANCES), Format("r32f", is_smooth=False)),
    **dict.fromkeys((*PEELS, BACKS), Format("rgba32f", is_smooth=False)),
    SEEN: Format("rgba16f", has_mipmaps=True),
    SAMPLED_LIGHT: Format("rgba16f", is_multisampled=True),
    SAMPLED_DEPTH: Format("depth", is_multisampled=True),
}
# These have sizes of their own, and their passes keep them.
SHADOWS, TINTS, GLOWS, MIRRORS = "shadow_map", "shadow_tints", "glow_lights", "mirror_pictures"
# These are not scratch: the integer sums of small sprites, the post steps' result, and the caller's target.
SPLATS, FINISHED, OUTPUT = "splats", "finished", "output"
LIGHTING = (SHADOWS, GLOWS, BEHIND, MIRRORS, SEEN, SEEN_DISTANCES)  # What any lit drawing may read.
