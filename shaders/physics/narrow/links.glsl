// Each page again, with the rows of the pairs that touch in place of its
// partners. Flagged where it is part a.
#include "physics/shapes/part.glsl"
#include "physics/narrow/manifold.glsl"
#include "physics/broad/pairs.glsl"

uniform int pages_at;

// The row of a pair that the partner owns, or -1 if it had no room for it.
int row_among(Traits partner, int own) {
    int found = -1, row = first_row_of(partner.first_page);
    for (int page = partner.first_page; page < partner.first_page + partner.pages; page++) {
        Page rest = partners_in(page);
        for (float entry = pop_entry(rest); entry != 0.0 && found < 0; entry = pop_entry(rest)) {
            found = entry == entry_for(own, true) ? row : found;
            row += int(entry > 0.0);
        }
    }
    return found;
}

void update(inout Point p) {
    int own = table_PageOwner(pages_at, p.index).part, next_row = first_row_of(p.index);
    p.first_row = float(next_row);
    Page rest = partners_in(p.index), rows = EMPTY_PAGE;
    for (float entry = pop_entry(rest); entry != 0.0; entry = pop_entry(rest)) {
        int row = entry > 0.0 ? next_row++ : row_among(traits_of(index_in(entry)), own);
        if (row >= 0 && row < manifolds_count && manifolds_state(row) != APART)
            push_entry(rows, entry_for(row, int(manifolds_a(row)) == own));
    }
    p.end_row = float(next_row);
    STORE_PAGE(p, rows);
}
