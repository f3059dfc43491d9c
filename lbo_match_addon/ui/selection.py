"""What the sidebar is about at the moment."""

from typing import NamedTuple

from bpy.types import Context, Object

from ..actions.match_summary import is_good
from ..scene.choosing import current_objects, lone_target, matched_targets
from ..scene.hierarchy import is_matchable
from ..user_error import UserError


class Selection(NamedTuple):
    source: Object | None
    targets: list[Object]
    matched: list[Object]  # Those of the targets that have a match with the source.
    lone: Object | None  # What a tool for one character would work on.

    @property
    def is_pair(self) -> bool:
        return bool(self.source and self.targets)

    @property
    def needs_a_look(self) -> bool:
        return not all(is_good(each.lbo_match) for each in self.matched)


def current_selection(context: Context) -> Selection:
    """A character that is selected alone is a target, since the next click adds the source."""
    source, targets = current_objects(context)
    try:
        lone = lone_target(context)
    except UserError:
        lone = None
    if not (targets or context.scene.lbo_match.source):
        source, targets = None, [lone] if lone else []
    source = source if is_matchable(source) else None
    return Selection(source, targets, matched_targets(context), lone)
