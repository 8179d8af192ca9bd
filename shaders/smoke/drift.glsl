// The first half of MacCormack's scheme for what the air carries.
uniform Cells air;
uniform Cells paths;

void update(inout Point p) {
    vec3 from = p.position + paths_back(p.index);
    p.paint = vec4(air_tint_at(from), air_density_at(from));
    p.fire = vec2(air_temperature_at(from), air_fuel_at(from));
}
