"""The named figures that a definition can screen, rank, weight and cap by."""
