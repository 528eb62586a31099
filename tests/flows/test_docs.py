"""Every command and example in the manual runs, unless a comment above it says why it cannot."""

import os
import re
import subprocess
import sys

import pytest

from fracstat_tasks.store.schema import SCHEMAS
from tests.support.commands import BIN, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:<!-- (not run|file): ([^\n]*) -->\n)?```(sh|python|toml)\n(.*?)```", re.DOTALL
)


def examples(page):
    return [block for block in BLOCK.findall(page.read_text()) if block[0] != "not run"]


@pytest.mark.parametrize("page", filter(examples, PAGES), ids=lambda page: page.name)
def test_examples_run(page, prefect, tmp_path):
    env = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    for marker, name, language, code in examples(page):
        if marker == "file":
            (tmp_path / name).write_text(code)
            continue
        command = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}[language]
        done = subprocess.run(
            [*command, code], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, code + done.stderr


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in [title.lower().replace(" ", "-") for title in titles], (
                    page.name,
                    anchor,
                )


def test_every_stored_column_is_documented():
    text = (ROOT / "docs" / "store.md").read_text()
    for name, schema in SCHEMAS.items():
        (row,) = re.findall(rf"^\| `{name}` \|.*\| (.*) \|$", text, re.MULTILINE)
        assert re.findall(r"`(\w+)`", row) == schema.names[4:]
