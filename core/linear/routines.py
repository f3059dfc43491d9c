"""The choice between two ways into SciPy's BLAS and LAPACK, made once, at first use."""

from functools import cache
from types import ModuleType

import numpy as np

from ..arrays import Floats
from . import wrapped


@cache
def routines() -> ModuleType:
    """`direct` if it gets a small problem right on this system, and else `wrapped`."""
    try:
        from . import direct

        for dtype in np.float32, np.float64:
            for found, expected in zip(_trial(direct, dtype), _trial(wrapped, dtype), strict=True):
                if not np.allclose(found, expected, atol=1e-4):
                    return wrapped
    except Exception:  # It rests on what SciPy does not promise, and so can fail in any way.
        return wrapped
    return direct


def _trial(module: ModuleType, dtype: type) -> list[Floats]:
    """Results that take every routine."""
    rows: Floats = np.sin(np.arange(12)).reshape(3, 4).astype(dtype)
    band: Floats = np.array([[4, 1, 0, 0, 0]] * 3 + [[4, 0, 0, 0, 0]], dtype)
    factors = [module.factorize(band.copy(), 2, each) for each in (None, [[0, 2, 3], [2, 4, 4]])]
    solutions = [module.solve(factor, 2, rows.copy()) for factor in factors]
    return [module.product(rows[:2], rows.T), *solutions]
