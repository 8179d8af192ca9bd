"""What reaches a running scene from outside, and what it tells in return."""
