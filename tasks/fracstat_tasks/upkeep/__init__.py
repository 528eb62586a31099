"""Looking after a store: what it holds, and renaming, forgetting and pruning its series."""
