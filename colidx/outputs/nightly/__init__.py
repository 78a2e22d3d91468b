"""Nights on disk and on the terminal."""
