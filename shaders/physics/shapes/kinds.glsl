// The kinds of part that there are. The work for the others is compiled out.
uniform Constant has_hulls;
uniform Constant has_spheres;
uniform Constant has_capsules;
uniform Constant has_cylinders;
uniform Constant has_fields;
