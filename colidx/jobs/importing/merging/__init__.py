"""New rows into the stored tables. `folder` is the way in, and `by_key` the common rule."""
