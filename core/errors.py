"""Everything that the core raises on purpose."""


class MeshError(ValueError):
    """A mesh cannot be matched. The message names the mesh, the cause and the remedy."""


class LandmarkError(ValueError):
    """Landmarks are malformed, out of range or contradict each other."""


class MatchFileError(ValueError):
    """A file is not a saved match, is damaged, or comes from a newer version."""


class Cancelled(Exception):
    """The progress callback asked to stop."""
