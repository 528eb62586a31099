"""Steps for `prefect.yaml`."""

from pathlib import Path


def current_folder() -> dict[str, str]:
    """Where `prefect deploy` is run. To a worker, "." is a temporary folder."""
    return {"directory": str(Path.cwd())}
