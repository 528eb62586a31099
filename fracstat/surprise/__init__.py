"""Whether the latest values are what the verdict foretold."""
