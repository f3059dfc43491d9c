"""Take the tutorials' pictures for docs/images, on Linux with `scrot`.

python -m tests.gui.pictures BLENDER ZIP
"""

import shutil
import sys
import tempfile
from pathlib import Path

from buildtools import ROOT
from tests.conftest import RealBlender

from .playing import SCENARIOS, play

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        blender = RealBlender(str(Path(sys.argv[1]).absolute()), Path(folder))
        blender.install(Path(sys.argv[2]))
        (blender.folder / "pictures").mkdir()
        results, _ = play(blender, [each for each in SCENARIOS if each.endswith("_tutorial")])
        if failures := list(filter(None, results.values())):
            sys.exit("\n".join(failures))
        shutil.copytree(blender.folder / "pictures", ROOT / "docs" / "images", dirs_exist_ok=True)
