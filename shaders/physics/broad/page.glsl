// A page is a list of up to 16 numbers that are not zero. A part has as many pages as it may need.
const int PAGE_SLOTS = 16;

struct Page { vec4 a, b, c, d; };
const Page EMPTY_PAGE = Page(vec4(0.0), vec4(0.0), vec4(0.0), vec4(0.0));

#define STORE_PAGE(p, page) p.a = page.a; p.b = page.b; p.c = page.c; p.d = page.d

// Shifting, where indexing would put the page in slow memory.
void push_entry(inout Page page, float entry) {
    page = Page(vec4(entry, page.a.xyz), vec4(page.a.w, page.b.xyz), vec4(page.b.w, page.c.xyz),
                vec4(page.c.w, page.d.xyz));
}

// Zero once it is empty.
float pop_entry(inout Page page) {
    float entry = page.a.x;
    page = Page(vec4(page.a.yzw, page.b.x), vec4(page.b.yzw, page.c.x), vec4(page.c.yzw, page.d.x),
                vec4(page.d.yzw, 0.0));
    return entry;
}

// An entry is an index and a flag, as ±(index + 1).
float entry_for(int index, bool flag) { return float(flag ? index + 1 : -index - 1); }
int index_in(float entry) { return int(abs(entry)) - 1; }
