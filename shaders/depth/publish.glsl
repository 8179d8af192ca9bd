uniform Cells terms;
uniform Cells blurred;
uniform Flow flow;

void update(inout Point p) {
    vec2 cells = terms_drift(p.index) / (terms_steepness(p.index) + flow.least_slope * flow.least_slope);
    p.velocity =
        flow.gain * mix(p.velocity, vec3(limited(cells, flow.most_cells) * flow.per_second, 0.0), 0.6);
    p.presence = flow.gain * blurred_presence(p.index);
    p.nearness = blurred_level(p.index);
}
