// The kinds of part, as in kinescene/data/convex.py. A FIELD is a collider that is known by its distance.
// A FRAME has no shape: it is the centre of mass of a compound body, whose pieces come after it.
const int SPHERE = 0, BOX = 1, HULL = 2, FIELD = 3, CAPSULE = 4, CYLINDER = 5, FRAME = 6;
