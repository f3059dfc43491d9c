"""Small scenes of the generated creature, whose true correspondence is known."""

from functools import cache

import bpy
import numpy as np
from bl_ext.user_default.lbo_match.core.demo.creature import creature
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.membership import find_pair
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.stored_landmarks import read_landmarks
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.stored_match import load_match

SOURCE, TARGET = (900, 0), (1100, 1)  # Vertex count and seed.
# Mean distance at rest, where the creature is 3 long and its legs are 0.5 apart.
# A map that swaps left and right has 0.25.
GOOD_ERROR = 0.06

model = cache(creature)


def mesh_object(name, vertices, faces):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(np.asarray(vertices).tolist(), [], [list(map(int, face)) for face in faces])
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def empty(name, *children, data=None):
    root = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(root)
    for child in children:
        child.parent = root
    bpy.context.view_layer.update()
    return root


def armature(name, *children):
    """With the bones "root" and "head", and under that "socket", which does not deform."""
    rig = empty(name, *children, data=bpy.data.armatures.new(name))
    select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    parent = None
    for bone_name in "root", "head", "socket":
        bone = rig.data.edit_bones.new(bone_name)
        bone.tail, bone.parent, bone.use_deform = (0, 1, 0), parent, bone_name != "socket"
        parent = bone
    bpy.ops.object.mode_set(mode="OBJECT")
    select()
    return rig


def objects(*names):
    return [bpy.data.objects[name] for name in names]


def cut_creature(name, kind, pose):
    """The meshes "NAME Front" and "NAME Back", with rest positions in the attribute "rest"."""
    animal, pieces = model(*kind), []
    is_front = animal.rest[animal.faces, 1].mean(axis=1) < -0.3
    for part, faces in ("Front", animal.faces[is_front]), ("Back", animal.faces[~is_front]):
        used, renumbered = np.unique(faces, return_inverse=True)
        piece = mesh_object(f"{name} {part}", animal.posed(pose)[used], renumbered.reshape(-1, 3))
        rest = piece.data.attributes.new("rest", "FLOAT_VECTOR", "POINT")
        rest.data.foreach_set("vector", animal.rest[used].ravel())
        pieces.append(piece)
    return pieces


def add_characters():
    """The pair of `add_pair` in two meshes each, under an armature and an empty."""
    source = armature("Source", *cut_creature("Source", SOURCE, "rest"))
    target = empty("Target", *cut_creature("Target", TARGET, "trot"))
    target.location.x = 3
    bpy.context.view_layer.update()
    return source, target


def creature_object(name, kind, pose):
    return mesh_object(name, model(*kind).posed(pose), model(*kind).faces)


def add_pair():
    source = creature_object("Source", SOURCE, "rest")
    target = creature_object("Target", TARGET, "trot")
    target.location.x = 3
    return source, target


def match(**options):
    return bpy.ops.lbo_match.match(source="Source", target="Target", **options)


def stored(target):
    return load_match(target).match


def warned(target, code):
    """The sentences of the stored match's warnings that have this code."""
    return [note.name for note in target.lbo_match.warnings if note.code == code]


def landmarks(source, target):
    return read_landmarks(*find_pair(source, target))


def map_error(target, source_rest=None, target_rest=None):
    source_rest = model(*SOURCE).rest if source_rest is None else source_rest
    target_rest = model(*TARGET).rest if target_rest is None else target_rest
    return np.linalg.norm(stored(target).transfer(source_rest) - target_rest, axis=1).mean()


def vertex_near(kind, point):
    return int(np.linalg.norm(model(*kind).rest - point, axis=1).argmin())


def select(*objects):
    """The last one becomes active."""
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1] if objects else None


def positions(obj):
    return np.array([vertex.co for vertex in obj.data.vertices]).reshape(-1, 3)


def colors(obj, name):
    return np.array([item.color for item in obj.data.attributes[name].data])[:, :3]


def markers(parent, landmarks=False):
    bpy.context.view_layer.update()
    found = [each for each in parent.children if each.lbo_match_marker.is_landmark == landmarks]
    return sorted(found, key=lambda marker: marker.lbo_match_marker.number)


def add_vertex(obj):
    obj.data.vertices.add(1)


def snapshot():
    """What a failed or undone operation must leave as it was."""
    kinds = ("objects", "meshes", "materials", "collections")
    return {
        "names": [sorted(getattr(bpy.data, kind).keys()) for kind in kinds],
        "meshes": [
            (
                positions_bytes(mesh),
                sorted(name for name in mesh.attributes.keys() if name[0] != "."),  # noqa: SIM118
                mesh.color_attributes.active_color_name,
                mesh.color_attributes.default_color_name,
                mesh.is_property_set("lbo_match_colors"),
            )
            for mesh in bpy.data.meshes
        ],
        "objects": [
            (
                [(each.name, each.show_viewport) for each in obj.modifiers],
                obj.add_rest_position_attribute,
                [obj.is_property_set(f"lbo_match{end}") for end in ("", "_landmarks", "_marker")],
            )
            for obj in bpy.data.objects
        ],
    }


def positions_bytes(mesh):
    return np.array([vertex.co for vertex in mesh.vertices]).tobytes()
