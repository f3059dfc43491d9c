"""From any mesh to one connected, oriented surface of moderate size."""
