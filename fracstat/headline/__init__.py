"""One test to quote for each question: the papers' statistics, made to keep their size."""
