// What neighbours do to each particle. Every force lies along a pair's line, so angular momentum is kept.
#include "liquid/neighbours.glsl"

uniform Points drops;
uniform Points pressed;

struct Own { int index; vec3 position, velocity; float strain; vec2 makeup; };

// Its density and viscosity, each over the effect's own density.
vec2 makeup_of(int i) {
#ifdef drops_HAS_heaviness
    return vec2(drops_heaviness(i), drops_viscosity(i));
#else
    return vec2(1.0, law.viscosity);
#endif
}

// The acceleration, and how violently the two meet.
vec4 between(Own own, int other, LiquidLaw law) {
    vec3 way = (own.position - pressed_position(other)) / law.reach;
    vec3 relative = own.velocity - drops_velocity(other);
    vec2 makeup = makeup_of(other);
    float squared = dot(way, way), q = sqrt(squared), rest = max(1.0 - q, 0.0), slope = rest * rest * rest;
    float opening = dot(relative, way) / (squared + 1e-3), is_unlike = float(makeup != own.makeup);
    float pressure = law.stiffness * (own.strain + pressed_strain(other));
    // Monaghan and Cleary's viscosity. Two liquids shear as their harmonic mean.
    float viscosity = makeup.y == own.makeup.y ? makeup.y : 2.0 / (1.0 / makeup.y + 1.0 / own.makeup.y);
    float least = opening < 0.0 ? law.least_viscosity * min(makeup.x, own.makeup.x) : 0.0;
    float drag = law.shearing * max(viscosity, least) * opening;
    // Cohesion (after Akinci and others, 2013): a pull that turns to a push at close range.
    float cohesion = law.cohesion * (1.0 - 0.5 * is_unlike) * rest * rest * (q - 0.35);
    float load = slope * (pressure * (1.0 + law.aversion * is_unlike) - drag) - cohesion;
    return vec4(way * load, slope * dot(relative, relative));
}

void update(inout Point p) {
    LiquidLaw rules = law;
    int i = p.index;
    Own own = Own(i, pressed_position(i), drops_velocity(i), pressed_strain(i), makeup_of(i));
    vec4 sum = vec4(0.0);
#define ADD(other) sum += between(own, other, rules)
    FOR_EACH_NEIGHBOUR(i, ADD)
    p.acceleration = sum.xyz / own.makeup.x;
    p.churning = sum.w;
}
