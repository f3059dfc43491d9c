"""Many tests hand the core the same arrays, for which it gives the same result every time."""

import hashlib
from copy import deepcopy

import numpy as np
from bl_ext.user_default.lbo_match import core
from bl_ext.user_default.lbo_match.core.matcher import Matcher
from bl_ext.user_default.lbo_match.core.progress import Progress


def remember_results():
    """A call is repeated only if an argument differs. All that the add-on does still runs."""
    core.prepare = _remembering(core.prepare, hand_out=lambda shape: shape)
    Matcher.match = _remembering(Matcher.match, hand_out=deepcopy)
    core.match_by_paper = _remembering(core.match_by_paper, hand_out=deepcopy)


def _remembering(function, hand_out):
    results = {}

    def memoized(*arguments, **options):
        deciding = [(name, _key(value)) for name, value in options.items() if name != "progress"]
        key = *map(_key, arguments), *sorted(deciding)
        if key not in results:
            results[key] = function(*arguments, **options)
        return hand_out(results[key])

    return memoized


def _key(value):
    """A prepared shape stands for itself."""
    if isinstance(value, Progress):
        return None
    if isinstance(value, Matcher):
        return value.source, value.target
    if isinstance(value, core.Mesh):
        return _key(value.vertices), _key(value.faces)
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).digest()
    return value
