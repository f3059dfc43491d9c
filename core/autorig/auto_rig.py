"""Auto Rig, one line a stage."""

from dataclasses import dataclass, field

from scipy import sparse

from ..arrays import Floats
from ..mesh import Mesh, checked
from ..plans.catalog import PLANS
from ..plans.chains import Chains
from ..plans.cycles import cycle
from ..plans.plan import Gait
from ..progress import SILENT, Progress
from ..rigging.rig_fit import INFLUENCES
from ..rigging.trial import Trial, try_rig
from ..surface.cleaning import clean
from .auto_binding import Binder
from .body_reading import Doubt, read_body
from .extra_chains import extra_chains
from .hand_binding import with_fingers
from .rig_markers import Markers, starting_markers
from .skirts import with_skirt


@dataclass(frozen=True)
class Wishes:
    """`kind` is a key of `PLANS`, or AUTO. `markers` are those of a rig of that kind, moved."""

    kind: str = "AUTO"
    markers: Markers = field(default_factory=dict)
    fingers: bool = True
    chains: bool = True
    limit: int = INFLUENCES


@dataclass(frozen=True, eq=False)
class AutoRig:
    """Bones, `motions` (frames, b, 4, 4) and `markers` are in the space of an upright character
    that faces -Y, which `to_world` (4, 4) takes to the mesh's. All matrices are for points as rows.

    The sparse (n, b) `weights` are for the mesh's vertices.
    """

    kind: str
    chains: Chains
    to_world: Floats
    weights: sparse.csr_array
    gait: Gait
    motions: Floats
    markers: Markers
    doubts: dict[Doubt, float]
    trial: Trial
    confidence: float


def auto_rig(mesh: Mesh, wishes: Wishes, progress: Progress = SILENT) -> AutoRig:
    """For a character that stands upright, with Z up."""
    progress("Finding the body plan")
    cleaned = clean(checked(mesh, "target"), "target", bridge_gaps=False, is_upright=True)
    plans = list(PLANS.values()) if wishes.kind == "AUTO" else [PLANS[wishes.kind]]
    read = read_body(cleaned, plans, wishes.markers)
    plan, binder = read.reading.plan, Binder(read.figure, cleaned)
    progress("Placing the joints", 0.35)
    chains = read.chains()
    markers = starting_markers(read.figure, plan, chains)
    if wishes.chains:
        chains = Chains((*chains.all, *extra_chains(binder.solid, binder.core, chains)))
    progress("Binding the skin", 0.55)
    body = binder.bound(chains)
    if wishes.fingers and plan.is_upright:
        progress("Finding the fingers", 0.7)
        body = with_fingers(binder, body)
    if wishes.chains and plan.is_upright:
        body = with_skirt(binder.solid, body)
    body = binder.finished(body, wishes.limit)
    progress("Trying the rig", 0.9)
    gait, motions = cycle(plan, body)
    skeleton = body.chains.skeleton
    trial = try_rig(
        binder.mesh, body.weights, skeleton.heads, skeleton.parents, motions=motions[:-1:3]
    )
    return AutoRig(
        plan.title.upper(),
        body.chains,
        read.figure.to_world,
        body.weights[cleaned.vertex_of_input],
        gait,
        motions,
        {**markers, **read.markers},
        read.doubts,
        trial,
        read.confidence * trial.confidence,
    )
