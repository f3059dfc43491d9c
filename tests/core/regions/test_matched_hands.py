"""Each finger lands on its own, whatever the hand does or wears."""

from functools import cache

import numpy as np
import pytest
from lbo_match import Mesh, match, prepare
from lbo_match.arrays import normalized
from lbo_match.geometry.triangles import vertex_areas, vertex_normals, without_unused
from lbo_match.regions.digits import Digits, find_digits
from lbo_match.regions.hands import digit_order, is_hand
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


def body(seed, curl=0.05, spread=0, little_finger=1):
    vertices, turns = makehuman.built(seeded("hands", seed)), {}
    for side in SIDES:
        turns |= finger_turns(vertices, side, np.full(5, curl), spread)
        root = vertices[bones()[f"{side}HandPinky1"].head].mean(axis=0)
        way = normalized(vertices[bones()[f"{side}HandPinky3"].tail].mean(axis=0) - root)
        beyond = ((vertices[:COUNT] - root) @ way - 0.02).clip(0) * weights(f"{side}HandPinky")
        vertices[:COUNT] += (little_finger - 1) * np.outer(beyond, way)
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


def share_on_own_finger(found, vertices, faces, under):
    table = [weights(f"{side}Hand{name}") for side in SIDES for name in FINGERS]
    landed = np.argmax([np.full(len(under), 0.3), *map(found.transfer, table)], axis=0)
    true = fingers()[under]
    return np.average(landed == true, weights=vertex_areas(vertices, faces) * (true > 0))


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
    assert share_on_own_finger(found, vertices, faces, under) > 0.97
    true = fingers()[under]
    for name, own in ("left hand", range(1, 6)), ("right hand", range(6, 11)):
        assert found.parts[name] > 0.75
        assert set(found.vertex_part[np.isin(true, own)]) == {list(found.parts).index(name)}


def row_of_digits(places, lengths, root_heights):
    roots = np.outer(places, [1, 0, 0])
    return Digits(None, None, np.array(lengths), roots, np.array(root_heights))


def test_a_bent_wrist_does_not_make_a_thumb_of_the_little_finger():
    places, lengths = np.array([0, 0.3, 0.6, 0.9, 1.5]), [0.6, 0.9, 1, 1, 0.8]
    digits = row_of_digits(places, lengths, [2.7, 2.85, 3, 3, 2.75])
    assert is_hand(digits)
    assert digit_order(digits) == [4, 3, 2, 1, 0]


def test_toes_are_no_hand():
    places, lengths = np.array([0, 0.3, 0.6, 0.9, 1.35]), [0.6, 0.75, 0.85, 1, 0.95]
    assert not is_hand(row_of_digits(places, lengths, [2.7, 2.8, 2.95, 3, 3]))


def test_five_digits_that_land_on_a_hand_are_one():
    """Even with little fingers too short for `is_hand`."""
    vertices, faces = body(1, 0.3, -1, little_finger=0.45)
    target = prepare(Mesh(vertices + np.array([3, 0, 0]), faces[:-1]))
    ends = filter(None, (cut_out(target, tip) for tip in tips(target.descriptors)))
    assert not any(is_hand(find_digits(end)) for end in ends)
    found = match(source(), target)
    assert share_on_own_finger(found, vertices, faces, np.arange(COUNT)) > 0.97
    assert all(0.5 < found.parts[f"{side} hand"] < 0.75 for side in ("left", "right"))
