"""A plan's own table as a rigged mesh: capsules along its bones, and sheets for wings and fins."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints
from ..demo.capsules import capsule_distances
from ..demo.contour import contour
from ..demo.remesh import even_mesh
from ..geometry.closest import closest_on_triangles
from ..geometry.triangles import vertex_normals
from ..rigging import binding
from ..rigging.rig_fit import INFLUENCES
from ..volume.chain_weights import chain_weights
from ..volume.medial_line import MedialLine
from ..volume.solid import solid_of
from .chains import MIRROR, BoneChain, BoundBody, Chains
from .plan import Limb, Plan, Role, Run
from .skinning_stems import body_stems

GRID, FILLET, SHEET = 0.026, 0.016, 0.022
FAN = 0.8  # In radians, how far the first and the last of many legs point from sideways.


def template_body(plan: Plan, vertex_count: int) -> tuple[BoundBody, Ints]:
    """With its faces (f, 3)."""
    chains = template_chains(plan)
    vertices, faces = _surface(plan, chains, vertex_count)
    solid = solid_of(vertices, faces, np.zeros(len(vertices), np.intp))
    reader = solid.reader(vertices, vertex_normals(vertices, faces))
    weights = reader @ chain_weights(solid, body_stems(chains), len(chains.skeleton.names))
    weights = binding.limited(binding.without_faint(weights), INFLUENCES)
    return BoundBody(chains, vertices, weights), faces


def template_chains(plan: Plan) -> Chains:
    spine = _chain(Role.SPINE, plan.spine, None)
    chains = [spine]
    for role, run in (Role.NECK, plan.neck), (Role.HEAD, plan.head):
        if run.bones:
            chains.append(_chain(role, run, chains[-1].bones[-1]))
    if plan.tail:
        chains.append(_chain(Role.TAIL, plan.tail, spine.bones[0]))
    for limb in _fanned(plan) if plan.repeats else plan.limbs:
        left = replace(_chain(limb.role, limb, spine.nearest_bone(limb.joints[0])), side=1)
        chains += [left, left.mirrored()]
    return Chains(tuple(chains))


def _chain(role: Role, run: Run, parent: str | None) -> BoneChain:
    girths = np.array(run.balls)[:, 3]
    line = MedialLine.through(run.joints, girths)
    return BoneChain(role, run.bones, parent, run.joints, girths, line, 0)


def _fanned(plan: Plan) -> list[Limb]:
    limb, limbs = plan.limbs[0], []
    for number, share in enumerate(np.linspace(0, 1, plan.repeats)):
        joints = Rotation.from_euler("z", FAN * (1 - 2 * share)).apply(limb.joints)
        joints[:, 1] += np.interp(share, (-0.4, 1.4), plan.spine.joints[[0, -1], 1])
        balls = tuple(
            (x, y, z, ball[3]) for (x, y, z), ball in zip(joints, limb.balls, strict=True)
        )
        bones = tuple(name.format(plan.repeats - number) for name in limb.bones)
        limbs.append(replace(limb, bones=bones, balls=balls))
    return limbs


def _surface(plan: Plan, chains: Chains, vertex_count: int) -> tuple[Floats, Ints]:
    runs = [np.column_stack([chain.joints, chain.girths]) for chain in chains.all]
    sheets = [np.array(fin)[:, :3] for fin in plan.fins]
    for limb in filter(lambda limb: limb.chord, plan.limbs):
        edge = limb.joints + np.outer(limb.chord, (0, 1, -0.08))
        for bone, flip in np.ndindex(len(limb.bones), 2):
            quad = np.vstack([limb.joints[bone : bone + 2], edge[bone : bone + 2]]) * MIRROR**flip
            sheets += [quad[:3], quad[1:]]
    balls = np.vstack([*runs, *(np.pad(each, ((0, 0), (0, 1))) for each in sheets)])
    margin = balls[:, 3:] + 6 * GRID
    low, high = (balls[:, :3] - margin).min(axis=0), (balls[:, :3] + margin).max(axis=0)
    axes = [np.arange(*ends, GRID) for ends in zip(low, high, strict=True)]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    def box(corners: Floats, radius: float) -> tuple[slice, ...]:
        ends = (corners.min(axis=0) - radius - low, corners.max(axis=0) + radius - low)
        return tuple(
            slice(max(int(a / GRID) - 4, 0), int(b / GRID) + 6) for a, b in zip(*ends, strict=True)
        )

    nearness, flat = np.zeros(grid.shape[:3]), np.full(grid.shape[:3], 4 * GRID)
    for run in runs:
        near = box(run[:, :3], run[:, 3].max())
        gaps = capsule_distances(grid[near].reshape(-1, 3), run[:-1], run[1:]).min(axis=1)
        nearness[near] += np.exp(-gaps / FILLET).reshape(nearness[near].shape)
    for sheet in sheets:
        near = box(sheet, SHEET)
        points = grid[near].reshape(-1, 3)
        squared = closest_on_triangles(
            points, *np.broadcast_to(sheet[:, None], (3, *points.shape))
        )[1]
        flat[near] = np.minimum(
            flat[near], np.sqrt(squared.clip(0)).reshape(flat[near].shape) - SHEET
        )
    heights = -FILLET * np.log(nearness + np.exp(-flat / FILLET))

    def project(vertices: Floats, faces: Ints) -> Floats:
        gaps = map_coordinates(heights, ((vertices - low) / GRID).T, order=1, mode="nearest")
        return vertices - gaps[:, None] * vertex_normals(vertices, faces)

    closed = contour(lambda _: heights.ravel(), axes)
    return even_mesh(project, *closed, vertex_count, np.random.default_rng(0))
