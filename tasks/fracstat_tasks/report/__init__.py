"""Summaries of the store, for the terminal, Markdown and the browser."""
