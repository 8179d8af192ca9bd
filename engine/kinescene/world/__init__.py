"""Forces, colliders and inputs, and the stage that effects are built on."""
