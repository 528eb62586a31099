# For a Prefect work pool. See docs/monitoring.md.
name: fracstat

# Runs work in the folder that `prefect deploy` is run in. Without these steps it offers a git
# clone into a temporary folder, which the worker deletes, store included, after every run.
build:
  - fracstat_flows.deploy_steps.current_folder:
      id: here
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ here.directory }}"

deployments:
  - name: papers
    entrypoint: fracstat_flows.monitor.monitor_flow
    parameters:
      # Relative to the folder that `prefect deploy` is run in.
      targets: [data/papers.toml]
      data_dir: data
      fail_on_error: true
    schedules:
      - cron: "0 18 * * 1-5"
        timezone: America/New_York
    work_pool:
      name: fracstat
