"""From arrays to a match, in Blender's process or a worker's. Nothing here imports bpy."""
