"""Whether carried shape keys are fit to ship, beside an artist's own. Lengths are in meters."""

import numpy as np

from .meshes import Floats, Ints, area_vectors
from .pool.avatars import Avatar

EXPRESSIONS = ("jawOpen", "mouthSmileLeft", "eyeBlinkLeft")
ROWS = ("upper teeth", "lower teeth")
# The least and the most of each measure. docs/benchmarks.md explains them.
LIMITS = {
    "corners": (0, 0.004),
    "blink": (0.85, 1),
    "eyeball": (-np.inf, 0.002),
    "lip_gap": (0.7, np.inf),
    "torn_lips": (0, 0.05),
    "lower_teeth": (0.6, np.inf),
    "upper_teeth": (0, 0.15),
    "bent_teeth": (0, 0.05),
    "spike": (0, 1.5),
    "leak": (0, 0.002),
    "crumpled": (-1, 0.01),
}
Keys = dict[str, Floats]


def failed_checks(row: dict[str, float]) -> list[str]:
    return [name for name, (low, high) in LIMITS.items() if not low <= row.get(name, low) <= high]


def measure(source: Avatar, target: Avatar, keys: Keys, places: Floats) -> dict[str, float]:
    """The target has got the `keys`, and its vertices lie at `places` on the source."""
    scale, jaw, blink = target.eye_span / source.eye_span, keys["jawOpen"], keys["eyeBlinkLeft"]
    misses = [
        places[target.landmarks[name]] - source.at(name) for name in list(source.landmarks)[:6]
    ]
    is_still = target.has("worn") | (_lengths(target.vertices - target.center) > 0.25)
    is_eye, own = target.has("eye"), target.keys
    gaps = scale * _parting(source, source.keys["jawOpen"]), _parting(target, own["jawOpen"])
    row = {
        "corners": _lengths(np.array(misses)).mean(),
        "blink": 1 - eye_in_sight(target, blink) / eye_in_sight(target, 0 * blink),
        "eyeball": _longest(blink[is_eye]) - _longest(own["eyeBlinkLeft"][is_eye]),
        "lip_gap": _parting(target, jaw) / min(gaps),
        "torn_lips": _torn_lips(target, jaw),
        "spike": max(
            _longest(keys[name]) / max(scale * _longest(source.keys[name]), _longest(own[name]))
            for name in EXPRESSIONS
        ),
        "leak": max(_longest(offsets[is_still]) for offsets in keys.values()),
        "crumpled": crumpled(target, keys) - crumpled(target, own),
    }
    if target.has(*ROWS).any():
        row |= _teeth(source, target, keys)
    return {name: float(value) for name, value in row.items()}


def eye_in_sight(head: Avatar, offsets: Floats) -> int:
    """How many of a grid of rays from the front meet the left eye before the skin."""
    x = np.linspace(head.at("left eye inner")[0], head.at("left eye outer")[0], 30)
    z = np.linspace(head.at("left lower lid")[2] - 0.002, head.at("left upper lid")[2] + 0.002, 20)
    rays, keyed = np.stack(np.meshgrid(x, z), axis=2).reshape(-1, 1, 1, 2), head.vertices + offsets

    def depths(faces: Ints) -> Floats:
        plan = keyed[faces][..., [0, 2]]
        is_near = (plan.max(axis=1) >= rays[0, 0]) & (plan.min(axis=1) <= rays[-1, 0])
        faces = faces[is_near.all(axis=1)]
        u, v = np.moveaxis(keyed[faces][..., [0, 2]] - rays, 3, 0)
        areas = np.roll(u, -1, 2) * np.roll(v, -2, 2) - np.roll(u, -2, 2) * np.roll(v, -1, 2)
        weights = areas / (areas.sum(axis=2, keepdims=True) + 1e-30)
        found = np.where(
            (weights >= 0).all(axis=2), (weights * keyed[faces, 1]).sum(axis=2), np.inf
        )
        return found.min(axis=1, initial=np.inf)

    return int(
        np.sum(depths(head.faces[head.has("eye")[head.faces].all(axis=1)]) < depths(_face(head)))
    )


def crumpled(head: Avatar, keys: Keys) -> float:
    """The share of the face's triangles that some expression turns over."""
    faces = _face(head)
    rest = area_vectors(head.vertices, faces)
    keyed = [area_vectors(head.vertices + keys[name], faces) for name in EXPRESSIONS]
    return float(np.any([(each * rest).sum(axis=1) < 0 for each in keyed], axis=0).mean())


def _face(head: Avatar) -> Ints:
    is_face = head.has("skin") & (_lengths(head.vertices - head.center) < 0.1)
    return head.faces[is_face[head.faces].all(axis=1)]


def _parting(head: Avatar, offsets: Floats) -> float:
    return offsets[head.landmarks["upper lip"], 2] - offsets[head.landmarks["lower lip"], 2]


def _torn_lips(head: Avatar, jaw: Floats) -> float:
    """The share of the lips' vertices that go with the other lip than the artist's do."""
    middle = (head.at("upper lip") + head.at("lower lip")) / 2
    x, y, z = (head.vertices - middle).T
    half_width = abs(head.at("left mouth corner")[0] - middle[0])
    lips = head.has("skin") & (abs(x) < 0.6 * half_width) & (y < 0.012) & (abs(z) < 0.008)
    found, true = (
        each[head.landmarks["upper lip"], 2] - each[lips, 2] > _parting(head, each) / 2
        for each in (jaw, head.keys["jawOpen"])
    )
    return np.mean(found != true)


def _teeth(source: Avatar, target: Avatar, keys: Keys) -> dict[str, float]:
    """Each row's travel against the lower lip's, and the most that an expression bends a row."""
    jaw, own = _lengths(keys["jawOpen"]), _lengths(target.keys["jawOpen"])
    lip, (upper, lower) = target.landmarks["lower lip"], map(target.has, ROWS)
    expected = _lengths(source.keys["jawOpen"][source.landmarks["lower lip"]])
    travel = max(jaw[lip], min(0.3 * expected * target.eye_span / source.eye_span, own[lip]))
    rows = [
        (target.vertices[row], keys[name][row]) for row in (upper, lower) for name in EXPRESSIONS
    ]
    return {
        "lower_teeth": (jaw[lower].mean() / travel) / (own[lower].mean() / own[lip]),
        "upper_teeth": jaw[upper].mean() / travel,
        "bent_teeth": max(_bend(points, points + offsets) for points, offsets in rows),
    }


def _bend(before: Floats, after: Floats) -> float:
    """How far `after` is from `before` moved, turned and scaled, as a share of its radius."""
    before, after = (each - each.mean(axis=0) for each in (before, after))
    left, scales, right = np.linalg.svd(after.T @ before)
    scales[-1] *= np.linalg.det(left @ right)
    return np.sqrt(max(1 - scales.sum() ** 2 / np.sum(before**2) / np.sum(after**2), 0))


def _lengths(vectors: Floats) -> Floats:
    return np.linalg.norm(vectors, axis=-1)


def _longest(offsets: Floats) -> float:
    return _lengths(offsets).max(initial=0)
