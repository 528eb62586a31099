# For a Prefect work pool. See docs/monitoring.md.
name: fracstat

deployments:
  - name: papers
    entrypoint: fracstat_flows.monitor.monitor_flow
    parameters:
      # Relative to the folder that `prefect deploy` is run in.
      targets: [data/papers.toml]
      data_dir: data
    schedules:
      - cron: "0 18 * * 1-5"
        timezone: America/New_York
    concurrency_limit: 1
    work_pool:
      name: fracstat
