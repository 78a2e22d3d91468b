"""The note that a broker sends before a review: changes, odds and flows."""
