"""The steps of the pipeline, as plain functions. Only `prefect_tasks` imports Prefect."""
