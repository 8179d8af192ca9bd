flat in vec4 whole, rest;
layout(location = 0) out vec4 wholes;
layout(location = 1) out vec4 rests;

void main() {
    wholes = whole;
    rests = rest;
}
