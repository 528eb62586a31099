"""The stages put together: one look at a series, a backfill, a reproduction."""
