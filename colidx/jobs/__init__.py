"""A package for each command: its calculation, and its report."""
