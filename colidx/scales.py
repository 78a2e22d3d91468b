"""The Spanish words for large numbers, with their powers of ten. A billón is a million million."""

SPANISH_SCALES = {
    **dict.fromkeys(("mil millones", "millardos", "millardo"), 9),
    **dict.fromkeys(("billones", "billón", "billon"), 12),
    **dict.fromkeys(("millones", "millón", "millon"), 6),
    "mil": 3,
}
