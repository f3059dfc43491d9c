"""Whole-body maps to choose from. Each `from_*.py` is one source of guesses."""
