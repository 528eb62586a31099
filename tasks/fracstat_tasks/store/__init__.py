"""The parquet store: snapshots and result tables."""
