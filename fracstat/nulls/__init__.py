"""Null distributions that have no closed form: simulated from one seed, and shipped as tables."""
