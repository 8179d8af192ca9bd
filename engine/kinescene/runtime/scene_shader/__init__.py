"""The GLSL of a scene's forces and colliders, composed for a kernel."""
