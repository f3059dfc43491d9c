"""Score facial shape keys carried between different heads. docs/benchmarks.md has the checks.

python -m benchmarks.faces faces/realistic --data FOLDER [--dressed] [--landmarks]
python -m benchmarks.faces 40 [--dressed]    # So many pairs of MakeHuman's random faces.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from lbo_match.transfer.carrier import Carrier
from lbo_match.transfer.polygons import from_triangles

from .face_measures import failed_checks, measure
from .methods import lbo_match
from .pool.avatars import Avatar, random_avatar, read_avatar, with_glasses, with_hair
from .pool.specimens import seeded


def scored(source: Avatar, target: Avatar, *, with_landmarks: bool = False) -> dict[str, Any]:
    marks = [(at, target.landmarks[name]) for name, at in source.landmarks.items()]
    meshes = (source.vertices - (2, 0, 0), source.faces), (target.vertices, target.faces)
    found = lbo_match.match(
        *(lbo_match.Mesh(*each) for each in meshes), landmarks=marks * with_landmarks
    )
    place = found.triangle, found.corners, found.barycentric
    carrier = Carrier(*(from_triangles(*each) for each in meshes), *place)
    keys = {name: carrier.offsets(offsets) for name, offsets in source.keys.items()}
    row = measure(source, target, keys, found.transfer(source.vertices))
    lacks = any(map(carrier.keys.lacks, source.keys.values()))
    face = found.parts.get("face", 0)
    is_doubted = min(found.confidence, face) < 0.5 or lacks
    return row | {
        "body": found.confidence,
        "face": face,
        "doubted": is_doubted,
        "failed": failed_checks(row),
    }


def dressed(avatar: Avatar, *seed: object) -> Avatar:
    return with_glasses(with_hair(avatar, seeded("hair", *seed)), seeded("glasses", *seed))


def generated(number: int) -> tuple[Avatar, Avatar]:
    """Every third target is a bust. Its vertices are shuffled, lest they give the map away."""
    source, target = (random_avatar(seeded("face", number, side)) for side in (0, 1))
    below = target.center[2] - target.vertices[:, 2]
    target = target.only(below < (2.2 * target.eye_span if number % 3 == 2 else np.inf))
    order = seeded("order", number).permutation(len(target.vertices))
    new = np.argsort(order)
    marks = {name: int(new[at]) for name, at in target.landmarks.items()}
    keys = {name: offsets[order] for name, offsets in target.keys.items()}
    return source, Avatar(
        target.vertices[order], new[target.faces], target.labels[order], marks, keys
    )


def _pairs(name: str, data: Path, first: int) -> Iterator[tuple[str, Avatar, Avatar]]:
    if name.isdecimal():
        yield from ((str(number), *generated(number)) for number in range(first, first + int(name)))
        return
    listing = data / f"{name}.pairs"
    for line in listing.read_text().splitlines():
        yield line, *(read_avatar(listing.parent, each) for each in line.split())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="FOLDER/LIST, or a number of generated pairs")
    parser.add_argument("--data", type=Path, help="the folder that holds the sets")
    parser.add_argument("--first", type=int, default=100, help="constants were chosen below 100")
    parser.add_argument("--dressed", action="store_true", help="add hair and glasses to both")
    parser.add_argument("--landmarks", action="store_true", help="give the 14 landmarks")
    given = parser.parse_args()
    for name in given.sets:
        rows = []
        for label, *pair in _pairs(name, given.data, given.first):
            if given.dressed:
                pair = [dressed(each, label, side) for side, each in enumerate(pair)]
            rows.append(row := scored(*pair, with_landmarks=given.landmarks))
            shown = {
                key: round(each, 4) if isinstance(each, float) else each
                for key, each in row.items()
            }
            print("PAIR", label, json.dumps(shown), flush=True)
        failed, doubted = (
            np.array([bool(row[key]) for row in rows]) for key in ("failed", "doubted")
        )
        counts = {"passed": ~failed, "silent": failed & ~doubted, "false_alarms": ~failed & doubted}
        summary = {key: int(each.sum()) for key, each in counts.items()}
        summary["corner_mm"] = round(1000 * np.median([row["corners"] for row in rows]), 1)
        summary["spike"] = round(max(row["spike"] for row in rows), 2)
        print("SET", name, json.dumps({"pairs": len(rows)} | summary), flush=True)


if __name__ == "__main__":
    main()
