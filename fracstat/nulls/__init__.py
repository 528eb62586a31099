"""P-values, and null distributions read from tables. Their simulators lie beside the tests."""
