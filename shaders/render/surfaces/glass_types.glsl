// A material's transmission and volume, as glTF has them.
uniform float material_transmission, material_ior, material_thickness;
uniform vec3 material_absorption;  // Light falls by a factor of e in 1 / this many metres.
uniform vec2 material_scales;      // 1 where the thickness, or the absorption, grows with a file's model.

float glass_thickness() {
    return material_thickness * material_thickness_map().g * mix(1.0, surface_scale(), material_scales.x);
}

vec3 glass_absorption() { return material_absorption / mix(1.0, surface_scale(), material_scales.y); }

float glass_share(Fragment f) {
    return material_transmission * material_transmission_map().r * (1.0 - f.metallic);
}

float head_on_reflectance() {
    float root = (material_ior - 1.0) / (material_ior + 1.0);
    return root * root;
}
