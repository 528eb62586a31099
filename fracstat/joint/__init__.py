"""Joint breaks in memory, AR terms and level (Dolado, Rachinger and Velasco 2020)."""
