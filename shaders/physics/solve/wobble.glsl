// One substep for the six modes of a soft part's even strain. They are damped springs that stiffen as the
// strain grows, so a part cannot flatten, and that resist a change of volume most, so it bulges.
#include "physics/shapes/part.glsl"
#include "physics/broad/page.glsl"
#include "physics/solve/impulses.glsl"

uniform Points links;
uniform Points contacts;
uniform Points manifolds;
uniform Constant is_start;
uniform float substep;

// The sums of impulse × arm transposed: of the whole impulses, and of their kept shares. Friction only
// shears, as in contact.glsl.
void gather(Traits traits, out mat3 whole, out mat3 kept) {
    whole = kept = mat3(0.0);
    for (int page = traits.first_page; page < traits.first_page + traits.pages; page++) {
        Page rest = Page(links_a(page), links_b(page), links_c(page), links_d(page));
        for (float link = pop_entry(rest); link != 0.0; link = pop_entry(rest)) {
            int row = index_in(link);
            vec3 impulse = contacts_impulse(row), n = manifolds_normal(row);
            vec3 arm = link > 0.0 ? contacts_arm_a(row) : -contacts_arm_b(row);
            mat3 moment = outerProduct(impulse, arm) - outerProduct(across(impulse, n), across(arm, n));
            whole += moment;
            kept += moment * kept_share(contacts_age(row));
        }
    }
}

// The rate of strain after a substep.
mat3 next_rate(Point p, Traits traits, mat3 moment) {
    vec3 stretch = pose_stretch(p.index) + p.stretch, shear = pose_shear(p.index) + p.shear;
    float squared = dot(stretch, stretch) + 2.0 * dot(shear, shear), h = substep * pace_of(p.index);
    float stiffness = min(traits.frequency * traits.frequency * (1.0 + 8.0 * squared)
                              + pow(max(squared - 0.15, 0.0), 2.0) / (h * h),
                          0.1 / (h * h));
    float kept = 1.0 / (1.0 + 0.16 * sqrt(stiffness) * h);
    stretch += confine(vec3(dot(stretch, vec3(1.0))));
    return symmetric(confine(p.stretch_rate * kept + diagonal_of(moment) * traits.inverse_moment - stretch
        * stiffness * h),
                     p.shear_rate * kept + shear_of(moment) * traits.inverse_moment - shear * stiffness * h);
}

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    if (is_start) p.stretch = p.shear = vec3(0.0);
    if (motion_state(p.index) == ASLEEP || traits.inverse_moment * pace_of(p.index) == 0.0) {
        p.stretch_rate = p.shear_rate = p.next_stretch_rate = p.next_shear_rate = vec3(0.0);
        return;
    }
    mat3 whole, kept;
    gather(traits, whole, kept);
    if (!is_start) {
        mat3 rate = next_rate(p, traits, whole);
        p.stretch_rate = diagonal_of(rate);
        p.shear_rate = shear_of(rate);
        p.stretch += p.stretch_rate * (substep * pace_of(p.index));
        p.shear += p.shear_rate * (substep * pace_of(p.index));
    }
    mat3 next = next_rate(p, traits, kept) * pace_of(p.index);
    p.next_stretch_rate = diagonal_of(next);
    p.next_shear_rate = shear_of(next);
}
