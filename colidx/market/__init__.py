"""The data folder: its tables, their validation, and the market as known on a date."""
