"""Carrying each kind of Blender data across a finished match."""
