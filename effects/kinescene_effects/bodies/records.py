"""The records of the tables that shaders/physics reads. A field that ends in `_at` is the number of a row."""

from kinescene import Record

TRAITS = Record(
    "Traits",
    scale="vec3",  # From the unit shape to metres.
    shape_at="int",
    # This and `inertia_shear`, which is xy, xz and yz, are the inverse inertia in the part's own frame.
    inertia_diagonal="vec3",
    inverse_mass="float",
    inertia_shear="vec3",
    inverse_moment="float",  # How readily it deforms; 0 if rigid.
    rolling_friction="float",
    body="int",  # The part that it moves with: itself, or its frame.
    frequency="float",  # Of its wobble, radians a second.
    group="int",  # Parts of one group do not collide.
    first_page="int",
    pages="int",
    joints_at="int",
    joints="int",
    size="float",  # Its thinnest side.
    is_large="bool",
    radius="float",
    kind="int",
    place="vec3",  # On its body.
    side="int",  # See sides.py.
    orientation="vec4",
    friction="float",
    bounce="float",
    mesh="int",  # The one that it is a facet of, numbered from 1, or 0.
    facet="int",  # Its place among that mesh's.
    counts="ivec3",  # Of its shape's vertices, faces and edges.
    collider="int",  # A FIELD's. It is -1 for a plane, for a facet of a mesh, and for any other kind of part.
)
JOINT = Record(
    "Joint",
    anchor_a="vec3",  # In the body's own frame.
    a="int",
    anchor_b="vec3",
    b="int",
    frame_a="vec4",  # The same; x is the axis.
    frame_b="vec4",
    kind="int",
    low="float",
    high="float",
    rest="float",
    stiffness="float",
    damping="float",
    stretch_compliance="float",
    bend_compliance="float",
    break_force="float",
    break_torque="float",
    twist="vec2",
    receded="vec2",
    recovery="float",
)
# A joint as one of its two bodies lists it. `link` is as in integrate.glsl.
JOINT_END = Record("JointEnd", link="float", partner="int")
BAR = Record(
    "Bar",
    anchor_a="vec3",  # On the part's unit shape.
    a="int",
    anchor_b="vec3",
    b="int",
    rest="float",
    thickness="float",
    joint="int",  # Or -1.
)
LARGE_PART = Record("LargePart", part="int", opens="int")  # The collider that it is the first part of, or -1.
PAGE_OWNER = Record("PageOwner", part="int", pages_before="int")
PART_POINT = Record("PartPoint", place="vec3", part="int")
BODY_PARTS = Record("BodyParts", first="int", count="int")
MESH_ENTRY = Record("MeshEntry", part="int", rows_at="int", triangles="int")
PROBE_RUNS = Record(
    "ProbeRuns", faces="ivec2", creases="ivec2"
)  # A part's first probe of each kind, and its end.

# Those of the table that changes only when a program sets a value.
CONSTANT_RECORDS = (
    TRAITS,
    JOINT,
    JOINT_END,
    BAR,
    LARGE_PART,
    PAGE_OWNER,
    PART_POINT,
    BODY_PARTS,
    MESH_ENTRY,
    PROBE_RUNS,
)

# A part that bodies cannot move, at the end of the step.
FIXED = Record(
    "Fixed",
    position="vec3",
    friction="float",
    orientation="vec4",
    scale="vec3",
    bounce="float",
    velocity="vec3",
    radius="float",
    spin="vec3",
    frame="int",  # Of what it follows.
    belt="vec3",  # Its surface's velocity.
    has_changed="bool",
)
EDIT = Record("Edit", place="vec3", part="int", orientation="vec4", velocity="vec3", kind="int", spin="vec3")
