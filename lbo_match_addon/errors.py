"""The one exception that users are meant to read."""


class UserError(Exception):
    """Names a cause and its remedy. Operators report it as it is, with no traceback."""


def check_vertices(name: str, vertex_count: int, vertices: list[int]) -> None:
    for vertex in vertices:
        if not 0 <= vertex < vertex_count:
            raise UserError(
                f'A landmark names vertex {vertex}, but those of "{name}" '
                f"go from 0 to {vertex_count - 1}"
            )
