uniform float focus, far_radius;

// The radius in pixels of a thin lens's circle of confusion; below 0 in front of the focus. As in
// render/sprites/sprite.glsl.
float confusion(float metres) { return far_radius * max(1.0 - focus / max(metres, 1e-6), -2.0); }
