"""What the reports show, read from stored rows."""
