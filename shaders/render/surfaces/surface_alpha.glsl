// As in data/finish.py.
const int SURFACE_CUTOUT = 0, SURFACE_OPAQUE = 1, SURFACE_MASK = 2, SURFACE_BLEND = 3;
uniform Constant material_alpha;
