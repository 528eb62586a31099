"""From a raw series to the one that is analysed: the cut, its gaps and its transforms."""
