"""One character with its clips, as a file that an engine takes."""
