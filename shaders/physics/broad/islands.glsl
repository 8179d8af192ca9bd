// Calm bodies that touch, or are joined, come to share the lowest of their ids as a label. Such an island
// sleeps while none of its bodies is restless.
#include "physics/shapes/part.glsl"
#include "physics/broad/page.glsl"

uniform Points pages;
uniform Points sweep;
uniform Points joints;
uniform Points motors;

// A label goes stale when the body that it names moves off.
float label_of(int body) {
    float label = self_label(body);
    return sweep_calm(int(label)) > 0.0 && sweep_calm(body) > 0.0 ? label : float(body);
}

struct Survey { float label, lowest; bool is_disturbed, is_split; };

void meet(inout Survey survey, int other) {
    bool can_move = traits_of(other).inverse_mass > 0.0, stirs = sweep_calm(other) == 0.0;
    float label = can_move ? label_of(other) : survey.label;
    survey.lowest = stirs ? survey.lowest : min(survey.lowest, label);
    survey.is_disturbed = survey.is_disturbed || stirs;
    survey.is_split = survey.is_split || label != survey.label;
}

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    float calm = sweep_calm(p.index), label = label_of(p.index);
    Survey survey = Survey(label, min(label, label_of(int(label))), false, false);
    for (int page = traits.first_page; page < traits.first_page + traits.pages && calm > 0.0; page++) {
        Page rest = Page(pages_a(page), pages_b(page), pages_c(page), pages_d(page));
        for (float entry = pop_entry(rest); entry != 0.0; entry = pop_entry(rest))
            meet(survey, body_of(index_in(entry)));
        survey.is_disturbed = survey.is_disturbed || pages_has_lost(page) > 0.0;
    }
    for (int k = 0; k < traits.joints && calm > 0.0; k++) {
        JointEnd end = joint_end(traits, k);
        if (joints_strain(index_in(end.link)) >= 1.0) continue;
        meet(survey, end.partner);
        survey.is_disturbed = survey.is_disturbed || motors_is_working(index_in(end.link)) > 0.0;
    }
    bool is_body = traits.body == p.index && traits.inverse_mass > 0.0;
    p.is_disturbed = float(is_body && survey.is_disturbed);
    p.restless = float(is_body && (calm < CALM_TIME || survey.is_disturbed || survey.is_split
        || survey.lowest != p.label));
    p.label = is_body ? survey.lowest : float(p.index);
}
