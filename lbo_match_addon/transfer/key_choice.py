"""Which of the source's shape keys the user has asked for."""

from fnmatch import fnmatchcase

from ..user_error import UserError


def chosen_keys(names: list[str], wanted: str) -> list[str]:
    """`wanted` has names between commas, in any case, with * and ? as wildcards. Empty is all."""
    if wanted in names:  # A name may itself hold a comma.
        return [wanted]
    patterns = [each.strip() for each in wanted.split(",") if each.strip()]
    found = {pattern: [name for name in names if _fits(name, pattern)] for pattern in patterns}
    for pattern in (pattern for pattern, own in found.items() if not own):
        raise UserError(f'The source has no shape key "{pattern}". Correct or clear the Keys field')
    return [name for name in names if not patterns or any(name in own for own in found.values())]


def _fits(name: str, pattern: str) -> bool:
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))
