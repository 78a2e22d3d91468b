"""One review: eligibility, selection, weighting, capping and index shares."""
