"""Characters as a production uses them: linked from their own file, and overridden."""

import bpy


def override_everything(folder):
    """Move the scene to a library, and open a new file that has an override of all of it."""
    path, hero = folder / "hero.blend", bpy.data.collections.new("Hero")
    for obj in list(bpy.context.scene.objects):
        for collection in obj.users_collection:
            collection.objects.unlink(obj)
        hero.objects.link(obj)
    bpy.context.scene.collection.children.link(hero)
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=f"{path}/Collection/", filename="Hero", instance_collections=True)
    bpy.context.view_layer.objects.active = bpy.data.objects["Hero"]
    bpy.ops.object.make_override_library()
