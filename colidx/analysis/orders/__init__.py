"""A fund's orders: what it holds, what it is to hold, and the whole shares between the two."""
