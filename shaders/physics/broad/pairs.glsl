// Each pair of parts has one row among the contacts. The part that owns the pair has it flagged in its pages,
// and the rows go page by page.
#include "physics/broad/page.glsl"

uniform Points pages;
uniform Points blocks;
uniform Constant block;

Page partners_in(int page) { return Page(pages_a(page), pages_b(page), pages_c(page), pages_d(page)); }

int first_row_of(int page) {
    float row = blocks_first_row(page / block);
    for (int before = page / block * block; before < page; before++) row += pages_owned(before);
    return int(row);
}

// The last block holds no pages.
int pair_count() { return int(blocks_first_row(blocks_count - 1)); }

// The page that owns a row, and the partner.
ivec2 pair_in_row(int row) {
    int low = 0, high = blocks_count - 1;
    while (high - low > 1) {
        int middle = (low + high) >> 1;
        if (int(blocks_first_row(middle)) <= row) low = middle;
        else high = middle;
    }
    int page = low * block, rank = row - int(blocks_first_row(low));
    for (int k = 1; k < block && rank >= int(pages_owned(page)); k++) rank -= int(pages_owned(page++));
    Page rest = partners_in(page);
    float entry = 0.0;
    for (int slot = 0; slot < PAGE_SLOTS && rank >= 0; slot++) rank -= int((entry = pop_entry(rest)) > 0.0);
    return ivec2(page, index_in(entry));
}
