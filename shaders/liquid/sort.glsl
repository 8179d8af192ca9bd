// The places in the grid's order, so that a search reads them in runs.
uniform Points ahead;
uniform Grid near;

void update(inout Point p) {
    p.id = float(near_id(p.index));
    p.position = ahead_position(near_id(p.index));
}
