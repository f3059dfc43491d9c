"""What a `Match` says beside the map: eigenfunctions, markers and warnings."""
