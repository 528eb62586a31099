"""Least-squares breaks in a level or a trend: their dates, number and intervals."""
