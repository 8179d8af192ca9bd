// FOR_EACH_NEIGHBOUR(own, call) runs `call(other)` down a point's list. Its own id pads the last page.
#include "liquid/common.glsl"

uniform Points lists;

struct Pages { vec4 a, b, c, d, e, f, g, h; };

Pages pages_of(int i) {
    return Pages(lists_page0(i), lists_page1(i), lists_page2(i), lists_page3(i), lists_page4(i),
                 lists_page5(i), lists_page6(i), lists_page7(i));
}

#define FOR_EACH_NEIGHBOUR(own, call)                                                   \
    vec4 blank = page_of(uvec4(own), uvec2(own));                                       \
    for (Pages left = pages_of(own); id_on(left.a, 0) != own;                           \
         left = Pages(left.b, left.c, left.d, left.e, left.f, left.g, left.h, blank))   \
        for (int k = 0; k < PAGE; k++) { call(id_on(left.a, k)); }
