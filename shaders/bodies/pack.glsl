// Copies the contacts' eight textures into one, to stay within GL 3.3's 16 a shader.
#include "bodies/part.glsl"
#include "bodies/manifold.glsl"

void update(inout Point p) { p.row = manifold_part(p.index >> 3, p.index & 7); }
