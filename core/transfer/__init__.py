"""Carrying data across a finished match."""
