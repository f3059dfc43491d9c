"""`build.py demo`: match and rig generated characters in Blender, and draw the results."""
