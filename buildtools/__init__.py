"""What build.py runs. None of it ships in the extension."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
