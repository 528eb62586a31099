"""The fast arithmetic of the verdict. Each kernel has a slow, literal twin in the tests."""
