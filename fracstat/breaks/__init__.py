"""Least-squares dates of breaks in the level or the trend."""
