"""Reading and writing Blender data. No operators, no panels."""
