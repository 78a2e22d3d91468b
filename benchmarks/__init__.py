"""colidx timed against its peers, its floor and itself: `python -m benchmarks --help`."""
