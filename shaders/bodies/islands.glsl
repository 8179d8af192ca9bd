// Calm bodies that touch, or are joined, come to share the lowest of their ids as a label. Such an island
// sleeps while none of its bodies is restless.
#include "bodies/part.glsl"
#include "bodies/page.glsl"

uniform Points pages;
uniform Points sweep;
uniform Points joints;
uniform Points motors;

// A label goes stale when the body that it names moves off.
float label_of(int body) {
    float label = self_label(body);
    return sweep_calm(int(label)) > 0.0 && sweep_calm(body) > 0.0 ? label : float(body);
}

void meet(int other, float own_label, inout float lowest, inout bool is_restless) {
    bool can_move = traits_of(other).inverse_mass > 0.0, stirs = sweep_calm(other) == 0.0;
    float label = can_move ? label_of(other) : own_label;
    lowest = stirs ? lowest : min(lowest, label);
    is_restless = is_restless || stirs || label != own_label;
}

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    float calm = sweep_calm(p.index), label = label_of(p.index), lowest = min(label, label_of(int(label)));
    bool is_body = traits.body == p.index && traits.inverse_mass > 0.0, is_restless = calm < CALM_TIME;
    for (int page = traits.first_page; page < traits.first_page + traits.pages && calm > 0.0; page++) {
        Page rest = Page(pages_a(page), pages_b(page), pages_c(page), pages_d(page));
        for (float entry = pop_entry(rest); entry != 0.0; entry = pop_entry(rest))
            meet(body_of(index_in(entry)), label, lowest, is_restless);
        is_restless = is_restless || pages_has_lost(page) > 0.0;
    }
    for (int k = 0; k < traits.joints && calm > 0.0; k++) {
        JointEnd end = joint_end(traits, k);
        if (joints_strain(index_in(end.link)) >= 1.0) continue;
        meet(end.partner, label, lowest, is_restless);
        is_restless = is_restless || motors_is_working(index_in(end.link)) > 0.0;
    }
    p.restless = float(is_body && (is_restless || lowest != p.label));
    p.label = is_body ? lowest : float(p.index);
}
