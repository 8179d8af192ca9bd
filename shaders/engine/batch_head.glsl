// Comes before the code of a kernel that runs for a batch. There `self` is the whole batch's set, and
// the kernel reads its own member's slice of that through this one.
uniform Points engineOwn;
