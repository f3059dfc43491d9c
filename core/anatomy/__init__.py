"""What one character has, from its shape alone: a face with eyes and a mouth, and hands."""
