"""Sending what the monitor raised: who is to hear of each alert, in which words, and once."""
