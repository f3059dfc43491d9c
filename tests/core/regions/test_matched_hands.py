"""Each finger lands on its own, whatever the hand does or wears."""

from functools import cache

import numpy as np
import pytest
from lbo_match import Mesh, match, prepare
from lbo_match.geometry.triangles import vertex_areas, vertex_normals, without_unused
from lbo_match.regions.digits import find_digits
from lbo_match.regions.limb_ends import cut_out
from lbo_match.shape.limbs import tips
from sample_characters import FINGER, grouped, person, prepared_person

from benchmarks.pool import makehuman
from benchmarks.pool.gestures import FINGERS, finger_turns
from benchmarks.pool.specimens import seeded
from buildtools.makehuman import bones

SIDES = ("Left", "Right")
COUNT = makehuman.triangles("body").max() + 1


@cache
def weights(prefix):
    total = np.zeros(2 * COUNT)
    for bone in (bone for name, bone in bones().items() if name.startswith(prefix)):
        total[bone.members] += bone.weights
    return total[:COUNT]


def fingers():
    """0 for no finger, 1 to 5 on the left hand, and 6 to 10 on the right."""
    table = [weights(f"{side}Hand{name}") for side in SIDES for name in FINGERS]
    return np.argmax([np.full(COUNT, 0.8), *table], axis=0)


def body(seed, curl=0.05, spread=0):
    vertices, turns = makehuman.built(seeded("hands", seed)), {}
    for side in SIDES:
        turns |= finger_turns(vertices, side, np.full(5, curl), spread)
    return makehuman.posed(vertices, turns)[:COUNT], makehuman.triangles("body")


def gloved(vertices, faces):
    """With a second skin over each hand, which flares up the forearm; and what each lies over."""
    hand = weights("LeftHand") + weights("RightHand")
    used, own = without_unused(faces[(hand > 0.01)[faces].any(axis=1)], COUNT)
    lift = 0.002 + 0.025 * (1 - hand[used, None])
    glove = vertices[used] + lift * vertex_normals(vertices, faces)[used]
    return (
        np.vstack([vertices, glove]),
        np.vstack([faces, own + COUNT]),
        np.append(range(COUNT), used),
    )


@cache
def source():
    return prepare(Mesh(*body(0)))


def test_two_hands_have_five_digits_that_are_the_fingers():
    shape, model = prepared_person(), person()
    ends = filter(None, (cut_out(shape, tip) for tip in tips(shape.descriptors)))
    hands = [(end, found) for end in ends if len((found := find_digits(end)).lengths) > 2]
    assert [len(digits.lengths) for _, digits in hands] == [5, 5]
    finger = (model.weights @ grouped(FINGER)).argmax(axis=1)[shape.clean.input_vertex]
    for end, digits in hands:
        found = [
            set(finger[end.clean_vertices[own]]) for own in digits.along[:, end.stand_in] < 0.6
        ]
        assert [len(each) for each in found] == [1] * 5
        assert len(set.union(*found) - {0}) == 5


@pytest.mark.parametrize("kind", ["closed", "fists", "gloves"])
def test_fingers_keep_their_names(kind):
    vertices, faces = body(1, 0.95 if kind == "fists" else 0.3, 0 if kind == "gloves" else -1)
    under = np.arange(COUNT)
    if kind == "gloves":
        vertices, faces, under = gloved(vertices, faces)
    found = match(source(), Mesh(vertices + np.array([3, 0, 0]), faces[:-1]))
    table = [weights(f"{side}Hand{name}") for side in SIDES for name in FINGERS]
    landed = np.argmax([np.full(len(under), 0.3), *map(found.transfer, table)], axis=0)
    true = fingers()[under]
    assert np.average(landed == true, weights=vertex_areas(vertices, faces) * (true > 0)) > 0.97
    for name, own in ("left hand", range(1, 6)), ("right hand", range(6, 11)):
        assert found.parts[name] > 0.75
        assert set(found.vertex_part[np.isin(true, own)]) == {list(found.parts).index(name)}
