// What a row adds to a sum. SUMMAND(i) is generated from its channel.
uniform Points source;

bool all_finite(vec4 v) { return all(lessThan(floatBitsToInt(v) & 0x7fffffff, ivec4(0x7f800000))); }

#if defined(KEY_IS_INTEGER)
uniform int key_count;

int key_of(int i) { return KEY(i); }

bool has_a_place(int i) { return key_of(i) >= 0 && key_of(i) < key_count; }
#elif defined(KEY)
uniform int key_count;

float key_of(int i) { return floor(KEY(i) + 0.5); }

bool has_a_place(int i) {
    return all_finite(vec4(KEY(i))) && key_of(i) >= 0.0 && key_of(i) < float(key_count);
}
#elif defined(BY_POSITION)
bool has_a_place(int i) { return all_finite(source_position(i).xyzz); }
#else
bool has_a_place(int i) { return true; }
#endif

vec4 summand(int i) {
    vec4 value = SUMMAND(i);
    return source_alive(i) && has_a_place(i) && all_finite(value) ? value : vec4(0.0);
}
