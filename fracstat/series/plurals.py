"""Counts in words."""


def counted(count: int, noun: str) -> str:
    """Such as "1 value" or "2 values", for a noun whose plural adds an s."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
