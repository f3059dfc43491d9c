"""The choices that the panel keeps in the scene and hands to Auto Rig."""

from bpy.props import BoolProperty, EnumProperty
from bpy.types import PropertyGroup

from .rig_settings import BindingProperties

AUTO_RIG_OPTION_NAMES = ("kind", "fingers", "chains", "limit", "replace")

BODY_PLANS = (
    ("BIPED", "Biped", "Upright on two legs, with fingers, and Mixamo's bone names", 0),
    ("QUADRUPED", "Quadruped", "Four legs and a tail", 1),
    ("DINOSAUR", "Dinosaur", "Two legs under a level trunk, small arms and a long tail", 2),
    ("BIRD", "Bird", "Two wings, two legs and a short tail", 3),
    ("DRAGON", "Dragon", "Two wings, two or four legs and a long tail", 4),
    ("FISH", "Fish", "Fins and a tail, as on a fish or a whale", 5),
    ("SPIDER", "Spider", "Six legs or more, as on a spider, an ant or a crab", 6),
)


class AutoRigProperties(BindingProperties):
    """Saved in .blend files and named by scripts: never rename a field or renumber an item."""

    kind: EnumProperty(
        name="Body Plan",
        description="Which bones the rig gets, and how it moves",
        items=(("AUTO", "Automatic", "Find the body plan that fits best", 100), *BODY_PLANS),
        default="AUTO",
    )
    chains: BoolProperty(
        name="Extra Chains",
        description="Give a tail, a ponytail or a skirt that the body plan lacks bones of its own",
        default=True,
    )


class AutoRigSettings(AutoRigProperties, PropertyGroup):
    pass
