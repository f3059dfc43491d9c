"""What the command prints."""

import sys
from typing import TextIO

from .output_folder import Entry


def announce(title: str, entry: Entry) -> None:
    if entry["status"] == "failed":
        say(f"{title}: failed: {entry['error']}", sys.stderr)
        return
    time_taken = "already done" if entry.get("is_skipped") else f"{entry['seconds']:.1f} s"
    say(f"{title}: {entry['status']}, confidence {entry['confidence']:.2f}, {time_taken}")
    for note in (*entry["warnings"], *(f"Skipped {what}" for what in entry["skipped"])):
        say(f"    {note}")


def say(text: str, stream: TextIO | None = None) -> None:
    """Print at once, for a farm's log, even where the console cannot show a file's name."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
