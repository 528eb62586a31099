"""The break search, the battery and the verdict on one series, as rows for the store."""
