// From the wall's own place to where it is shown, which may be stretched over the view.
uniform vec3 center, shown_center;
uniform mat3 shown_axes;

vec3 shown(vec3 position) { return shown_center + shown_axes * (position - center); }
