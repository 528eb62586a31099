"""Measurements of speed and accuracy, and the generator of the shipped tables."""
