// The work groups of a compute shader, as `Device.dispatch` lays them out.
uniform Groups groups;

// Large dispatches wrap into rows, as one dimension holds only 65,535 groups.
int invocation_index() {
    return int(gl_GlobalInvocationID.x + gl_GlobalInvocationID.y * gl_NumWorkGroups.x * gl_WorkGroupSize.x);
}
