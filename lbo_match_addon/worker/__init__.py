"""Runs the solver in a second process, so that Blender stays responsive. No bpy here."""
