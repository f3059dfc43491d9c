"""The command line. Scripts depend on every flag here."""

import math
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path

from ..settings.auto_rig_settings import BODY_PLANS
from ..settings.bake_settings import LARGEST_IMAGE, SMALLEST_IMAGE
from ..transfer.kind_table import KINDS
from ..user_error import UserError

SUCCESS, FAILURE, LOW_CONFIDENCE_EXIT = 0, 1, 3  # 2 is argparse's code for a usage error.

# What each format of result can hold.
FORMATS = {
    "blend": tuple(KINDS),
    "glb": ("uv_maps", "materials", "shape_keys", "colors"),
    "fbx": ("uv_maps", "materials", "shape_keys", "colors"),
    "obj": ("uv_maps", "colors"),
    "ply": ("colors",),
}
RIGGED_FORMATS = ("blend", "glb", "fbx")


def parse(argv: list[str]) -> Namespace:
    flags = {word.partition("=")[0] for word in argv}
    needs_source = not flags & {"--face-shapes", "--auto-rig", "--clips"} or bool(
        flags & {"--transfer", "--rig", "--bake"}
    )
    parser = _parser(has_list="--target-list" in flags, needs_source=needs_source)
    arguments = parser.parse_intermixed_args(argv)
    if not needs_source and (arguments.landmarks or arguments.source_object):
        work = (
            "--auto-rig"
            if arguments.auto_rig
            else "--clips alone"
            if arguments.clips
            else "--face-shapes alone"
        )
        parser.error(f"{work} takes no source, and so no landmarks")
    if arguments.auto_rig and needs_source:
        parser.error("--auto-rig takes no source, and so goes with no --rig, --transfer or --bake")
    _find_inputs(parser, arguments)
    if len(arguments.landmarks) not in (0, 1, len(arguments.targets)):
        parser.error(
            "give --landmarks once for all targets, or once for each "
            f"(there are {len(arguments.landmarks)} for {len(arguments.targets)})"
        )
    if arguments.landmarks and arguments.method == "paper":
        parser.error("--method paper takes no landmarks")
    if arguments.limit < 0:
        parser.error("--limit must not be negative")
    if arguments.bake is not None and not SMALLEST_IMAGE <= arguments.bake <= LARGEST_IMAGE:
        parser.error(f"--bake needs a size from {SMALLEST_IMAGE} to {LARGEST_IMAGE}")
    if arguments.bake and arguments.format not in RIGGED_FORMATS:
        parser.error(f"--bake needs a format that holds images: {', '.join(RIGGED_FORMATS)}")
    if arguments.unwrap and not arguments.bake:
        parser.error("--unwrap needs --bake")
    is_rigging = arguments.rig or arguments.auto_rig
    if arguments.clips and needs_source and not arguments.rig:
        parser.error("--clips beside a source needs --rig")
    if arguments.in_place and not arguments.clips:
        parser.error("--in-place needs --clips")
    if arguments.deform_only and (
        arguments.format == "blend" or not (is_rigging or arguments.clips)
    ):
        parser.error("--deform-only needs a rig, and --format glb or fbx")
    if (is_rigging or arguments.clips) and arguments.format not in RIGGED_FORMATS:
        parser.error(
            f"--format {arguments.format} cannot hold a rig. Use {', '.join(RIGGED_FORMATS)}"
        )
    if arguments.rest != "target" and not arguments.rig:
        parser.error("--rest needs --rig")
    if arguments.replace_rig and not is_rigging:
        parser.error("--replace-rig needs --rig or --auto-rig")
    if not is_rigging and (arguments.no_fingers or arguments.chains is not None):
        parser.error("--no-fingers and --chains need --rig or --auto-rig")
    if arguments.kind != "auto" and not arguments.auto_rig:
        parser.error("--kind needs --auto-rig")
    arguments.chains = arguments.auto_rig if arguments.chains is None else arguments.chains
    if arguments.face_shapes and "shape_keys" not in FORMATS[arguments.format]:
        parser.error(f"--format {arguments.format} cannot hold shape keys. Use --format blend")
    if arguments.replace_keys and not arguments.face_shapes:
        parser.error("--replace-keys needs --face-shapes")
    if not 0 < arguments.key_strength < math.inf:
        parser.error("--key-strength must be above 0")
    arguments.characters |= is_rigging or arguments.face_shapes

    named = {
        kind.strip().replace("-", "_") for kinds in arguments.transfer for kind in kinds.split(",")
    }
    if unknown := named - {*KINDS, "all"}:
        parser.error(f"--transfer takes all or {', '.join(KINDS)}, not {min(unknown)!r}")
    held = FORMATS[arguments.format]
    if lost := named - {*held, "all"}:
        parser.error(f"--format {arguments.format} cannot hold {min(lost)}. Use --format blend")
    arguments.transfer = [kind for kind in held if named & {kind, "all"}]
    return arguments


def _find_inputs(parser: ArgumentParser, arguments: Namespace) -> None:
    from ...core.files.text import TextFileError  # These load SciPy, which --help does without.
    from .target_paths import find_inputs

    try:
        find_inputs(arguments)
    except (UserError, TextFileError) as error:
        parser.error(str(error))


def _parser(has_list: bool = False, needs_source: bool = True) -> ArgumentParser:
    parser = ArgumentParser(
        prog="blender -c lbo_match",
        description="Match a source mesh to each target, and carry its data across. "
        "Reads .blend, glTF, FBX, OBJ, PLY, STL and OFF.",
        epilog="Exit codes: 0 all is well, 1 a target failed, 2 bad arguments, "
        "3 nothing failed but a match has low confidence.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    if needs_source:
        add("source", type=Path, metavar="SOURCE", help="the mesh that has the data")
    else:
        parser.set_defaults(source=None)
    add(
        "targets",
        type=Path,
        metavar="TARGET",
        nargs="*" if has_list else "+",
        help="the meshes that get it, or folders of them; * and ? are wildcards, "
        "and ** is any number of folders",
    )
    add(
        "--target-list",
        type=Path,
        metavar="FILE",
        action="append",
        default=[],
        help="a text file with a target on each line, after or instead of TARGET",
    )
    add("--out", type=Path, metavar="DIR", required=True, help="the folder for the results")
    add("--source-object", metavar="NAME", help="which mesh, armature or empty to use")
    add("--target-object", metavar="NAME", help="the same for every target file")
    add(
        "--characters",
        action="store_true",
        help="take all meshes of a file as one character, unless one of them is named",
    )
    add(
        "--method",
        type=str.lower,
        choices=["auto", "in_place", "paper"],
        default="auto",
        help="auto (the default), in_place for whatever is worn, or the paper's rough method alone",
    )
    add(
        "--landmarks",
        type=Path,
        metavar="FILE",
        action="append",
        default=[],
        help="source and target vertex pairs; once for all targets, or once for each in order",
    )
    add(
        "--first-index",
        type=int,
        choices=[0, 1],
        default=0,
        help="the number of the first vertex in landmark files and text maps (default: 0)",
    )
    add(
        "--transfer",
        metavar="KINDS",
        action="append",
        default=[],
        help=f"what to carry across, separated by commas: {', '.join(KINDS)}; "
        "or all that the format can hold (default: nothing)",
    )
    add("--normalize", action="store_true", help="make each vertex's weights add up to one")
    add("--limit", type=int, default=0, metavar="N", help="keep N weights for each vertex at most")
    add(
        "--clear-others",
        action="store_true",
        help="clear the bones that the source has no group for",
    )
    add("--fill", action="store_true", help="fill low-confidence areas from their surroundings")
    add("--keep-uv-maps", action="store_true", help="add UV maps beside those of the same names")
    add(
        "--bake",
        type=int,
        metavar="SIZE",
        help="paint the source's look on each target's UV map, in images of SIZE pixels",
    )
    add("--unwrap", action="store_true", help="for --bake, unwrap a target that needs it")
    add("--keys", default="", metavar="NAMES", help="only these shape keys, as in 'eye*,jawOpen'")
    add("--key-strength", type=float, default=1.0, metavar="X", help="scale the shape keys by X")
    add(
        "--face-shapes",
        action="store_true",
        help="add ARKit's 52 keys; implies --characters. Without --transfer or --rig, there is no "
        "SOURCE, and every file is a target",
    )
    add("--replace-keys", action="store_true", help="overwrite the ARKit keys that a target has")
    add(
        "--rig",
        action="store_true",
        help="give each target the source's rig and actions; implies --characters",
    )
    add(
        "--rest",
        type=str.lower,
        choices=["target", "source"],
        default="target",
        help="whose pose the rig rests in (default: target)",
    )
    add(
        "--auto-rig",
        action="store_true",
        help="give each file a rig and a walk, a flight or a swim. There is no SOURCE",
    )
    add(
        "--kind",
        type=str.lower,
        choices=["auto", *(item[0].lower() for item in BODY_PLANS)],
        default="auto",
        help="the body plan for --auto-rig (default: the one that fits best)",
    )
    add("--no-fingers", action="store_true", help="make each hand one bone")
    add(
        "--chains",
        action=BooleanOptionalAction,
        help="bones for a tail, a ponytail or a skirt that the rig lacks "
        "(default: with --auto-rig)",
    )
    add(
        "--clips",
        type=Path,
        metavar="PATH",
        action="append",
        default=[],
        help="an FBX, BVH or glTF file of clips for each target's rig, or a folder of them. "
        "Without --rig, there is no SOURCE",
    )
    add("--in-place", action="store_true", help="take the travel out of the --clips")
    add("--deform-only", action="store_true", help="write no controls or helper bones")
    add("--replace-rig", action="store_true", help="also rig a target that has a rig of its own")
    add("--format", choices=FORMATS, default="blend", help="of the result meshes (default: blend)")
    add(
        "--skip-existing",
        action="store_true",
        help="skip targets that are already done, from the same files with the same options",
    )
    return parser
