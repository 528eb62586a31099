"""The tests that `analyse` runs, one file for each family."""
