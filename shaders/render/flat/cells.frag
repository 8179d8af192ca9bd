uniform float sheet_coverage;
uniform Constant sheet_is_solid;
in vec3 sheet_position;
out vec4 sheet_color;

void main() {
    vec4 color = shade(sheet_position);
    sheet_color =
        vec4(finite_or_zero(color.rgb), sheet_coverage) * (sheet_is_solid ? 1.0 : saturated(color.a));
}
