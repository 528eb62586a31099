"""Tests of the order of integration, and of true against spurious long memory."""
