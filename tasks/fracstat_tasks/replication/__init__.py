"""The papers' empirical work, redone."""
