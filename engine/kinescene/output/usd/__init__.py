"""Write a simulation as animated USD, for Blender or Houdini. Only `file` may be imported without usd-core."""
