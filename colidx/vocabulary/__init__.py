"""The measures and corporate actions that colidx knows, each declared whole in one place.

The definition language and the tables read their names from here, and the engine their behaviour.
So this package lies below all of those, and knows their types only for annotations.
"""
