"""Write the head that Add Face Shapes takes its keys from.

python -m buildtools.face_template FILE.npz
"""

import sys
from pathlib import Path

import numpy as np

from .makehuman import base, bones, face_shapes

GROUPS = ("l-eye", "r-eye", "upper-teeth", "lower-teeth", "tongue")
BELOW_NECK, HALF_WIDTH = 0.06, 0.13  # In meters. Enough of the shoulders to match a scan by.


def write(path: Path) -> None:
    vertices, groups = base()
    quads = np.vstack([groups["body"], *(groups[f"helper-{name}"] for name in GROUPS)])
    neck = vertices[bones()["Neck"].head].mean(axis=0)
    is_kept = (vertices[:, 2] > neck[2] - BELOW_NECK) & (np.abs(vertices[:, 0]) < HALF_WIDTH)
    used, quads = np.unique(quads[is_kept[quads].all(axis=1)], return_inverse=True)
    quads = quads.reshape(-1, 4)
    np.savez_compressed(
        path,
        vertices=vertices[used].astype(np.float32),
        faces=np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]).astype(np.int32),
        names=np.array(list(face_shapes())),
        offsets=np.array([offsets[used] for offsets in face_shapes().values()], np.float32),
    )


if __name__ == "__main__":
    write(Path(sys.argv[1]))
