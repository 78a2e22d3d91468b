"""The replay: reviews and events in order, and the levels that follow."""
