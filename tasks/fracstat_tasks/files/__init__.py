"""Reading tables as people save them: text, workbooks and parquet."""
