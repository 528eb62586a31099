import os

from fracstat_flows.prefect_setup import apply_defaults

TIMEOUT = "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"


def test_defaults_never_override_the_users_settings(monkeypatch, tmp_path):
    profile = f'active = "mine"\n[profiles.mine]\n{TIMEOUT} = "33"\n'
    (tmp_path / "profiles.toml").write_text(profile)
    (tmp_path / "prefect.toml").write_text("[logging]\nlevel = 'DEBUG'\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {"PREFECT_HOME": str(tmp_path), "DO_NOT_TRACK": "0"})
    apply_defaults()
    assert os.environ == {
        "PREFECT_HOME": str(tmp_path),
        "DO_NOT_TRACK": "0",
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    }
