"""Reading armatures and actions, and writing their fitted copies."""
