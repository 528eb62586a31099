"""The figures of a series' page."""
