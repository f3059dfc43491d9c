import zlib

import numpy as np
import pytest
from lbo_match.baking.atlas import Atlas, overlap
from lbo_match.baking.texture import Texture, as_srgb_bytes
from lbo_match.files.png import encode_png

SQUARE = np.array([[(0.0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]])


@pytest.mark.parametrize("shift", [0, 0.3, -5])
def test_two_triangles_share_out_each_texel_once_in_any_tile(shift):
    atlas = Atlas(SQUARE + shift, 50)
    assert atlas.painted == atlas.covered == 2500
    texels = np.arange(2500)
    uvs = np.einsum("mk,mkd->md", atlas.barycentric(texels), (SQUARE + shift)[atlas.owners])
    assert np.allclose(uvs % 1 * 50 - 0.5, np.column_stack([texels % 50, texels // 50]), atol=1e-6)


def test_overlap_of_apart_mirrored_tiled_and_collapsed_maps():
    half = SQUARE * (0.5, 1)
    assert overlap(np.vstack([half, np.add(half, (0.5, 0))])) == 0
    assert overlap(np.vstack([half, half[:, ::-1]])) == 0.5
    assert overlap(SQUARE * 40) == overlap(SQUARE * 0) == overlap(SQUARE * np.nan) == 1


def test_margins_grow_by_a_ring_from_filled_texels():
    atlas = Atlas(0.25 + SQUARE / 2, 16)
    is_filled = atlas.owners >= 0
    before = is_filled.sum()
    for ring, inside in atlas.margins(1):
        assert is_filled[inside].all() and not is_filled[ring].any()
        is_filled[ring] = True
    assert before >= 64 and is_filled.reshape(16, 16)[3:13, 3:13].all() and is_filled.sum() < 125


def test_bytes_survive_sampling_at_their_middles_and_blend_between():
    pixels = np.arange(256, dtype=np.uint8)[None, :, None].repeat(4, axis=2)
    middles = np.column_stack([np.arange(256) + 0.5, np.full(256, 128)]) / 256
    colors = Texture(pixels, is_srgb=True).sample(middles)
    assert np.array_equal(as_srgb_bytes(colors[:, :3]), pixels[0, :, :3])
    assert colors[128] == pytest.approx((0.2159, 0.2159, 0.2159, 0.502), abs=1e-3)
    edge = np.array([[0, 0.5]])
    ends = [Texture(pixels, False, extension=e).sample(edge)[0, 0] for e in ("REPEAT", "EXTEND")]
    assert ends == pytest.approx([0.5, 0])


def test_a_png_holds_its_rows_from_the_top():
    pixels = np.random.default_rng(0).integers(256, size=(3, 2, 3), dtype=np.uint8)
    rows = np.frombuffer(zlib.decompress(encode_png(pixels)[41:-16]), np.uint8).reshape(3, 7)
    assert np.array_equal(rows[:, 1:].cumsum(axis=0, dtype=np.uint8), pixels[::-1].reshape(3, 6))
