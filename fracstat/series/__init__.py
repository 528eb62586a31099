"""A user's series: its values checked once, and its dates as periods."""
