"""NumPy's decompositions, which take whole stacks of small matrices, for one thread at a time.

A NumPy without BLAS, such as Blender's, has a LAPACK of its own that keeps its variables in static
memory. Two threads in it at once get wrong results. Only `np.linalg.norm` is safe.
"""

import numpy as np

from .parallel import in_turn

det, inv, pinv = in_turn(np.linalg.det), in_turn(np.linalg.inv), in_turn(np.linalg.pinv)
eigh, eigvalsh = in_turn(np.linalg.eigh), in_turn(np.linalg.eigvalsh)
lstsq, solve, svd = in_turn(np.linalg.lstsq), in_turn(np.linalg.solve), in_turn(np.linalg.svd)
