"""Clips: reading them from armatures and files, and writing their copies for another rig."""
