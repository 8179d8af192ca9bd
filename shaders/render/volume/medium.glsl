// What fills a cell of a volume.
struct Medium {
    vec3 color;     // The share of light that it scatters.
    float density;  // Light falls by a factor of e in 1 / density metres.
    vec3 glow;      // The light that a metre of it gives.
};
