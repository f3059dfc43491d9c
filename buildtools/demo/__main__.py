"""Arguments: the extension's zip, and the folder for demo.blend and the pictures."""

import sys
from pathlib import Path

from ..install import install

if __name__ == "__main__":
    install(Path(sys.argv[1]))
    from .story import run

    run(Path(sys.argv[2]).absolute())
