"""Whether a verdict outlasts turns of a millionth of a radian, which change only the rounding.

python -m benchmarks.pool.turns --data FOLDER
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ..measures import TRUSTED_FROM
from ..methods import lbo_match
from .families import Pair, families, specimen
from .running import prepared

PAIRS, TURNS, ANGLE = 10, 24, 1e-6
GOOD_FROM = 0.75


def confidences(data: Path, pair: Pair) -> list[float]:
    axes, target = np.random.default_rng(0).normal(size=(TURNS, 3)), specimen(data, pair[1])
    turns = Rotation.from_rotvec(ANGLE * axes / np.linalg.norm(axes, axis=1, keepdims=True))
    meshes = (lbo_match.Mesh(turn.apply(target.vertices), target.faces) for turn in turns)
    return [lbo_match.match(prepared(data, pair[0]), mesh).confidence for mesh in meshes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    data = parser.parse_args().data
    unlike = [own for group, own in families(data, "report").values() if group == "unlike"]
    pairs = [pair for row in zip(*unlike, strict=False) for pair in row][:PAIRS]
    with ProcessPoolExecutor() as pool:
        for pair, found in zip(pairs, pool.map(partial(confidences, data), pairs), strict=True):
            flips = min(found) < TRUSTED_FROM and max(found) >= GOOD_FROM
            print(*pair, f"{min(found):.2f} to {max(found):.2f}", "flips" * flips, flush=True)


if __name__ == "__main__":
    main()
