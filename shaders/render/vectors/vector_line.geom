layout(points) in;
layout(line_strip, max_vertices = 2) out;

in vec4 tip[];
in vec4 tint[];
out vec3 line_color;

void emit(vec4 clip) {
    gl_Position = clip;
    line_color = tint[0].rgb;
    EmitVertex();
}

void main() {
    if (tint[0].a == 0.0) return;
    emit(gl_in[0].gl_Position);
    emit(tip[0]);
}
