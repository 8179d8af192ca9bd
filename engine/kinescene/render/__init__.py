"""Cameras, materials, drawing and post-processing."""
