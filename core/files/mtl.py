"""The material libraries of an OBJ file, copied so that they still find their textures."""

import os
import re
from pathlib import Path

from .text import read_plain

_LIBRARY = re.compile(rb"^[ \t]*mtllib[ \t]+(.*)", re.MULTILINE | re.IGNORECASE)
# The keyword and its options, of up to three values each; then the file's name.
_TEXTURE = re.compile(
    r"^([ \t]*(?:map_\w+|bump|refl)[ \t]+(?:-\w+[ \t]+\S+[ \t]+(?:[-+.\d]+[ \t]+){0,2})*)(\S.*)",
    re.MULTILINE,
)


def copy_libraries(obj: Path, names: list[str], folder: Path) -> list[Path]:
    libraries = _libraries(obj, names)
    return [_copy(library, folder / f"{index}.mtl") for index, library in enumerate(libraries)]


def libraries_and_textures(obj: Path) -> list[Path]:
    """The other files that importing it reads."""
    names = [name.decode(errors="surrogateescape") for name in _LIBRARY.findall(read_plain(obj))]
    libraries = _libraries(obj, names)
    return libraries + [
        _find_texture(library.parent, name)
        for library in libraries
        for _, name in _TEXTURE.findall(_text(library))
    ]


def _libraries(obj: Path, names: list[str]) -> list[Path]:
    """Those that exist. As in Blender, the one that is named like the OBJ file counts too."""
    named = [obj.parent / _as_path(name) for name in names]
    return list(dict.fromkeys(filter(os.path.isfile, [*named, obj.with_suffix(".mtl")])))


def _text(library: Path) -> str:
    return read_plain(library).decode(errors="surrogateescape")


def _copy(library: Path, copy: Path) -> Path:
    def relinked(found: re.Match[str]) -> str:
        return found[1] + _seen_from(copy.parent, _find_texture(library.parent, found[2]))

    copy.write_bytes(_TEXTURE.sub(relinked, _text(library)).encode(errors="surrogateescape"))
    return copy


def _find_texture(folder: Path, name: str) -> Path:
    """In the places where Blender looks, or else the first of them."""
    given = _as_path(name)
    places = [folder / each for each in (given, str(given).replace("_", " "), given.name)]
    return next(filter(os.path.isfile, places), places[0])


def _as_path(name: str) -> Path:
    return Path(name.strip().strip('"').replace("\\", "/"))


def _seen_from(folder: Path, path: Path) -> str:
    """Blender finds an absolute path too, but only after it has reported the file as missing."""
    try:
        return os.path.relpath(path, folder.resolve())
    except ValueError:  # It is on another drive.
        return str(path.absolute())
