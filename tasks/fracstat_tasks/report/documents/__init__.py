"""Markdown summaries, and tables for a paper."""
