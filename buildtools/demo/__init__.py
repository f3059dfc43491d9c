"""`build.py demo`: match the demo pair in Blender, and draw the result."""
