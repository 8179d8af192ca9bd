// The points being drawn. Set `drawn_point` before calling a look, which may read that point's channels.
#define DRAWS_POINTS
uniform Points points;
int drawn_point;
