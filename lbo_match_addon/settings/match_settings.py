"""The panel's settings, kept on the scene."""

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Object, PropertyGroup

from ..scene.hierarchy import is_matchable

MOST_FUNCTIONS = 30
MOST_MARKERS = 32
PAPER_OPTIONS = ("weighting_count", "signature_count", "heat_count", "threshold", "alpha")


class Parameters:
    """Shared by the panel and the Match operator. Names are those of the core's keywords."""

    method: EnumProperty(
        name="Method",
        description="How to find the match",
        items=(
            ("AUTO", "Automatic", "Try several candidates and fit the best one to the surface"),
            ("PAPER", "Paper", "Only the eigenfunction matching of Shtern and Kimmel. Rough"),
            ("IN_PLACE", "In Place", "Closest points as the objects stand, for whatever is worn"),
        ),
    )
    count: IntProperty(
        name="Functions",
        description="How many eigenfunctions to match and show (N)",
        default=10,
        min=2,
        max=MOST_FUNCTIONS,
    )
    weighting_count: IntProperty(
        name="Weightings",
        description="Paper method: how many weighting functions the gradient terms use (P)",
        default=2,
        min=1,
        max=32,
    )
    signature_count: IntProperty(
        name="Signatures",
        description="Paper method: at how many times the heat kernel signature is sampled (Q)",
        default=6,
        min=1,
        max=32,
    )
    heat_count: IntProperty(
        name="Heat Terms",
        description="Paper method: how many eigenfunctions make up the heat kernel signature (h)",
        default=30,
        min=1,
        max=150,
    )
    threshold: FloatProperty(
        name="Threshold",
        description="Paper method: where the weighting functions start, at unit area (TH)",
        default=0.1,
        min=0.001,
        max=1000.0,
        soft_max=1.0,
    )
    alpha: FloatProperty(
        name="Alpha",
        description="Paper method: the weight of the gradient terms. Zero sets it automatically",
        min=0.0,
        max=1e12,
        precision=4,
    )


def _is_pickable(settings: "Settings", obj: Object) -> bool:
    return is_matchable(obj) and bool(obj.users_collection)


def _refresh_colors(settings: "Settings", context: Context) -> None:
    from ..actions.display import refresh_colors

    refresh_colors(context)


def _show_functions(settings: "Settings", context: Context) -> None:
    settings.show = "FUNCTION"


def _switch_order(settings: "Settings", context: Context) -> None:
    from ..actions.display import repaint

    repaint(context)
    settings.show = "FUNCTION"


def _refresh_markers(settings: "Settings", context: Context) -> None:
    from ..actions.display import refresh_markers

    refresh_markers(context)


class ViewRecord(PropertyGroup):
    """A viewport's shading before it was made to show colors."""

    shading_type: StringProperty()
    color_type: StringProperty()


class Settings(Parameters, PropertyGroup):
    source: PointerProperty(
        name="Source",
        description="The mesh, armature or empty that has the data. If empty, the active object",
        type=Object,
        poll=_is_pickable,
    )
    target: PointerProperty(
        name="Target",
        description="The mesh, armature or empty that gets the data. If empty, the other selection",
        type=Object,
        poll=_is_pickable,
    )
    whole_source: BoolProperty(
        name="Whole Character",
        description="A source mesh stands for its whole character. Turn off to use it alone",
        default=True,
    )
    whole_target: BoolProperty(
        name="Whole Character",
        description="A target mesh stands for its whole character. Turn off to use it alone",
        default=True,
    )
    show: EnumProperty(
        name="Colors",
        description="Which colors the viewport shows on matched objects",
        items=(
            ("MAP", "Map", "One pattern on both objects: matching points have the same color"),
            ("CONFIDENCE", "Confidence", "Where to check the target: red and yellow are doubtful"),
            ("FUNCTION", "Eigenfunction", "One of the matched eigenfunctions, on both objects"),
            ("OFF", "Off", "The shading and colors that you had before"),
        ),
        update=_refresh_colors,
    )
    function: IntProperty(
        name="Function",
        description="Step both objects through the matched eigenfunctions",
        default=1,
        min=1,
        max=MOST_FUNCTIONS,
        update=_show_functions,
    )
    before_matching: BoolProperty(
        name="Target Before Matching",
        description="Show the target's eigenfunctions in their own order and with their own signs",
        update=_switch_order,
    )
    marker_count: IntProperty(
        name="Markers",
        description="How many pairs of markers to put on matching points",
        default=12,
        min=0,
        max=MOST_MARKERS,
        update=_refresh_markers,
    )
    show_lines: BoolProperty(name="Lines", description="Draw a line between paired markers")
    last_target: StringProperty()
    views: CollectionProperty(type=ViewRecord)
