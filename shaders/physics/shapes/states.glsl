// The values of a body's `state`. A program has just PUSHED or PLACED it, or
// the scene has changed a collider.
const float ASLEEP = 0.0, AWAKE = 1.0, PUSHED = 2.0, PLACED = 3.0;

// A body may sleep once it has stayed in one place for this many seconds.
const float CALM_TIME = 0.5;
