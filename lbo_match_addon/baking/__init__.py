"""Reading the source's materials, and making the target's from baked images."""
