// How many points a counter asks for, of at most `most`. Its channel may hold floats or integers.
int engine_counted(float count, int most) { return int(clamp(count, 0.0, float(most))); }
int engine_counted(int count, int most) { return clamp(count, 0, most); }
