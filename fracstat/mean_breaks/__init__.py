"""Tests for breaks in the mean."""
