// The light of hot soot: Planck's law at three wavelengths, with its vast range pressed into a picture's.
vec3 glow_at(float temperature) {
    float kelvin = 293.0 + max(temperature, 0.0), hot = max(kelvin - 700.0, 0.0) / 700.0;
    vec3 hue = exp(-14388.0 / (1.35 * kelvin) * (1.0 / vec3(0.61, 0.53, 0.455) - 1.0 / 0.61));
    return hue * vec3(1.0, 2.2, 1.0) * (hot * hot * hot);
}
