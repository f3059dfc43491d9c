"""A BVH file of a nameless person."""

# Name, parent and offset, in centimeters with Y up. The left side stands for both.
JOINTS = [
    ("spine", "hips", (0, 15, 0)),
    ("chest", "spine", (0, 20, 0)),
    ("neck", "chest", (0, 20, 0)),
    ("skull", "neck", (0, 10, 0)),
    ("a1", "chest", (18, 14, 0)),
    ("a2", "a1", (28, 0, 0)),
    ("a3", "a2", (25, 0, 0)),
    ("l1", "hips", (9, -5, 0)),
    ("l2", "l1", (0, -42, 0)),
    ("l3", "l2", (0, -40, 0)),
    ("l4", "l3", (0, -7, 13)),
]
ENDS = {"skull": (0, 18, 0), "a3": (16, 0, 0), "l4": (0, 0, 7)}


def bvh_text(frames=61, rate=60, heading=0, way=(0, 200)):
    """It starts 5 m aside, glides a `way` up and ahead, and lifts its left arm by 60 degrees."""
    lines, order = ["HIERARCHY"], []

    def add(name, offset, side):
        label = name + {1: "_x", 0: "", -1: "_y"}[side]
        channels = "6 Xposition Yposition Zposition" if name == "hips" else "3"
        lines.extend([f"{'ROOT' if name == 'hips' else 'JOINT'} {label}", "{", place(offset, side)])
        lines.append(f"CHANNELS {channels} Zrotation Xrotation Yrotation")
        order.append(label)
        for child, _, step in (joint for joint in JOINTS if joint[1] == name):
            for own in (1, -1) if step[0] and not side else (side,):
                add(child, step, own)
        if name in ENDS:
            lines.extend(["End Site", "{", place(ENDS[name], side), "}"])
        lines.append("}")

    def place(offset, side):
        return f"OFFSET {offset[0] * side} {offset[1]} {offset[2]}"

    add("hips", (0, 0, 0), 0)
    lines += ["MOTION", f"Frames: {frames}", f"Frame Time: {1 / rate:.7f}"]
    for share in (frame / (frames - 1) for frame in range(frames)):
        turns = (
            f"{60 * share * (name == 'a1_x')} 0 {heading * (name == 'hips')}" for name in order
        )
        lines.append(f"500 {94 + way[0] * share} {way[1] * share} {' '.join(turns)}")
    return "\n".join(lines) + "\n"
