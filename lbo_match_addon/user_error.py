"""The one exception that users are meant to read."""


class UserError(Exception):
    """Names a cause and its remedy. Operators report it as it is, with no traceback."""


def check_vertices(name: str, vertex_count: int, vertices: list[int], first_index: int = 0) -> None:
    """`vertices` count from 0, and the message from `first_index`, as the user did."""
    for vertex in vertices:
        if not 0 <= vertex < vertex_count:
            raise UserError(
                f'A landmark names vertex {vertex + first_index}, but those of "{name}" '
                f"go from {first_index} to {vertex_count - 1 + first_index}"
            )


def last_line(error: Exception) -> str:
    """The cause, from the traceback that Blender reports for an importer or an exporter."""
    report = str(error).partition("\nLocation: ")[0]  # Blender adds where the script called it.
    return report.strip().rpartition("\n")[2].removeprefix("Error: ")
