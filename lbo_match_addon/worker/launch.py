"""The script that the worker process runs, with its temporary folder as its argument."""

import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    # Blender's `bl_ext` package does not exist here. A search path makes this module stand in for
    # the extension's root package, so that relative imports work as they do in Blender.
    __path__ = [str(Path(__file__).parents[2])]
    import_module("__main__.lbo_match_addon.worker.child").main(Path(sys.argv[1]))
