"""`blender -c lbo_match`: one source against any number of target files."""

import bpy

_commands: list[object] = []


def main(argv: list[str]) -> int:
    """Run the command and return its exit code. It replaces the open file with an empty one."""
    from .arguments import parse

    try:
        arguments = parse(argv)
    except SystemExit as stop:  # After --help or a usage error.
        return int(stop.code or 0)
    from .batch_run import run

    return run(arguments)


def register() -> None:
    _commands.append(bpy.utils.register_cli_command("lbo_match", main))


def unregister() -> None:
    while _commands:
        bpy.utils.unregister_cli_command(_commands.pop())
