"""Adding baked clips to a binary glTF file, after sections 3.11 and 4.4 of its specification.

Blender's exporter plays each frame of each clip to find the same numbers, in one long call.
"""

import json
import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, continuous_quaternions

HEADER, CHUNK = struct.Struct("<4sII"), struct.Struct("<I4s")
FLOAT, TYPES = 5126, {1: "SCALAR", 3: "VEC3", 4: "VEC4"}
STILL = 2e-6


class BakedClip(NamedTuple):
    """At rising `seconds` (f,) from 0, each bone's channels on its own axes at rest: `locations`
    and `scales` (f, b, 3), and `quaternions` (f, b, 4) with W first. `keys` has for the names of
    some meshes, by the names of their shape keys, those values (f,)."""

    name: str
    seconds: Floats
    locations: Floats
    quaternions: Floats
    scales: Floats
    keys: Mapping[str, Mapping[str, Floats]]


class GlbCharacter:
    """A file with one armature at rest. Every clip keys all bones, so that none keeps the pose
    that the clip before gave it."""

    def __init__(self, path: Path) -> None:
        data, start = path.read_bytes(), HEADER.size + CHUNK.size
        end = start + CHUNK.unpack_from(data, HEADER.size)[0]
        self._content: dict[str, Any] = json.loads(data[start:end])
        self._buffer = bytearray(data[end + CHUNK.size :])

    def add(self, clip: BakedClip, bones: Sequence[str]) -> None:
        animation: dict[str, Any] = {"name": clip.name, "channels": [], "samplers": []}
        inputs: dict[bool, int] = {}
        for node, path, values in (*self._bone_tracks(clip, bones), *self._key_tracks(clip)):
            is_still = bool(np.ptp(values, axis=0).max() < STILL)
            rows: Any = [0, -1] if is_still else slice(None)
            if is_still not in inputs:
                inputs[is_still] = self._accessor(clip.seconds[rows, None])
            output = self._accessor(
                values[rows].reshape(-1, 1) if path == "weights" else values[rows]
            )
            target = {"node": node, "path": path}
            animation["channels"].append({"sampler": len(animation["samplers"]), "target": target})
            animation["samplers"].append({"input": inputs[is_still], "output": output})
        self._append("animations", animation)

    def save(self, path: Path) -> None:
        if self._buffer:
            self._content["buffers"] = [{"byteLength": len(self._buffer)}]
        text = json.dumps(self._content, separators=(",", ":")).encode()
        chunks = [(b"JSON", text + b" " * (-len(text) % 4))]
        chunks += [(b"BIN\0", bytes(self._buffer))] if self._buffer else []
        size = HEADER.size + sum(CHUNK.size + len(data) for _, data in chunks)
        with path.open("wb") as file:
            file.write(HEADER.pack(b"glTF", 2, size))
            for kind, data in chunks:
                file.writelines([CHUNK.pack(len(data), kind), data])

    def _bone_tracks(
        self, clip: BakedClip, bones: Sequence[str]
    ) -> Iterator[tuple[int, str, Floats]]:
        """A node has its bone's axes, and its channels include its rest."""
        nodes, roots = self._content["nodes"], self._content["scenes"][0]["nodes"]
        numbers = {
            node["name"]: number
            for number, node in enumerate(nodes)
            if "mesh" not in node and number not in roots
        }
        for bone, number in enumerate(map(numbers.__getitem__, bones)):
            rest = Rotation.from_quat(nodes[number].get("rotation", (0, 0, 0, 1)))
            shifts = rest.apply(clip.locations[:, bone].astype(float))
            turns = rest * Rotation.from_quat(clip.quaternions[:, bone], scalar_first=True)
            yield number, "translation", shifts + nodes[number].get("translation", 0)
            yield number, "rotation", continuous_quaternions(turns.as_quat())
            yield number, "scale", clip.scales[:, bone]

    def _key_tracks(self, clip: BakedClip) -> Iterator[tuple[int, str, Floats]]:
        for number, node in enumerate(self._content["nodes"]):
            if "mesh" in node and (values := clip.keys.get(node["name"])):
                names = self._content["meshes"][node["mesh"]].get("extras", {}).get("targetNames")
                if names:
                    yield number, "weights", np.column_stack([values[name] for name in names])

    def _accessor(self, values: Floats) -> int:
        """Of (n, k) values. The buffer's length stays a multiple of 4."""
        values = values.astype("<f4")
        view = {"buffer": 0, "byteOffset": len(self._buffer), "byteLength": values.nbytes}
        self._buffer += values.tobytes()
        accessor = {
            "bufferView": self._append("bufferViews", view),
            "componentType": FLOAT,
            "count": len(values),
            "type": TYPES[values.shape[1]],
        }
        if values.shape[1] == 1:  # Times must state their range.
            accessor |= {"min": [float(values.min())], "max": [float(values.max())]}
        return self._append("accessors", accessor)

    def _append(self, kind: str, item: dict[str, Any]) -> int:
        self._content.setdefault(kind, []).append(item)
        return len(self._content[kind]) - 1
