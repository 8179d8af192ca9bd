// What the grains' kernels share. The twins of these numbers are in particles/grains/law.py.
uniform GrainLaw grain_law;

const int ROOM = 12;           // Neighbours a grain. No more equal spheres can touch one.
const float NEWBORN = 13.0;    // The `crowd` of one that has yet to take a substep.
const float SHEAR = 0.5;       // A contact's stiffness along its surface, as a share of that across it.

// A pair's `anchor` is where one grain would lie from the other with no force between them. So its length is
// their distance at rest, and its lean is the stretch of their friction. A longer one is not yet in touch.
bool is_anchored(float span, float diameter) { return span < 1.0001 * diameter; }
