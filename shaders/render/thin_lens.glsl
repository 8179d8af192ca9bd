// The radius in pixels of a thin lens's circle of confusion, for a thing so many metres ahead. It is below 0
// in front of the focus. `lens` is the distance in focus, and the radius of what lies very far behind that.
float engine_confusion(vec2 lens, float metres) {
    return lens.y * max(1.0 - lens.x / max(metres, 1e-6), -2.0);
}
