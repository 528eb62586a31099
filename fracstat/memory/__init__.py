"""Tests of d, and of true against spurious long memory."""
