"""The one exception that users are meant to read."""


class UserError(Exception):
    """Names a cause and its remedy. Operators report it as it is, with no traceback."""
