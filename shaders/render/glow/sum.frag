flat in vec4 added;
out vec4 result;

void main() { result = added; }
