"""Reading the sidebar as Blender has laid it out, and pressing its buttons by their labels."""

import ast
import re
from pathlib import Path

import bpy
from window import accept_file_browser, finish_match, invoke, region, select, until

STEP = re.compile(r"\*\*(.+?)\*\*(?: > \*\*(.+?)\*\*)?( tab)?|(click|hide) `(.+?)`")
BROWSED = {"Add Clips\u2026": "clips", "Export Character\u2026": "exported"}


def buttons():
    """From the top. Each has its `draw_string`, and an `operator` or an `rna` path."""
    drawn = []

    def read(panel, _):
        drawn[:] = _leaves(panel.layout.introspect())

    bpy.types.LBO_MATCH_PT_main.append(read)
    try:
        region("UI").tag_redraw()
        yield from until(lambda: drawn)
    finally:
        bpy.types.LBO_MATCH_PT_main.remove(read)
    return drawn


def labels():
    return [each["draw_string"] for each in (yield from buttons())]


def follow(page, number=0):
    """Take the steps of one of a tutorial's numbered lists."""
    text = Path("tutorials", f"{page}.md").read_text(encoding="utf-8")
    steps = re.findall(r"(?:^\d\. .*\n)+", text, re.MULTILINE)[number]
    for label, choice, is_tab, verb, name in STEP.findall(steps):
        if verb == "click":
            select(bpy.data.objects[name])
        elif verb == "hide":
            bpy.data.objects[name].hide_set(True)
        else:
            yield from press_button(label, choice, bool(is_tab))


def press_button(label, choice="", is_tab=False):
    found = [each for each in (yield from buttons()) if each["draw_string"].startswith(label)]
    assert found, f"The sidebar has no {label}"
    button = found[0] if is_tab else min(found, key=lambda each: "operator" not in each)
    if "operator" not in button:
        _change(*re.match(r"(\w+)\.(\w+)", button["rna"]).groups(), label)
        return
    call = ast.parse(button["operator"], mode="eval").body
    properties = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    if choice:
        properties[button["property"]] = choice.upper()
    assert invoke(getattr(bpy.ops.lbo_match, call.func.attr), **properties) != {"CANCELLED"}
    if label in BROWSED:
        yield from accept_file_browser(directory=bytes(Path(BROWSED[label]).absolute()))
    yield from finish_match()


def _change(struct, name, label):
    """Tick a box, step a number, or choose the item that the label names."""
    scene = bpy.context.scene
    groups = (getattr(scene, each) for each in dir(scene) if each.startswith("lbo_match"))
    owner = next(e for e in (bpy.context.window_manager, *groups) if e.bl_rna.identifier == struct)
    field, value = owner.bl_rna.properties[name], getattr(owner, name)
    if field.type == "ENUM":
        setattr(owner, name, next(e.identifier for e in field.enum_items if e.name in label))
    else:
        setattr(owner, name, not value if field.type == "BOOLEAN" else value + 1)


def _leaves(items):
    return [leaf for e in items for leaf in (_leaves(e["items"]) if "items" in e else [e])]
