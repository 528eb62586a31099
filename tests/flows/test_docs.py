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
    r"(?:<!-- (not run|file): ([^\n]*) -->\n)?```(sh|python|toml)\n(.*?)```"
    r"(?:\n\n<!-- output -->\n```text\n(.*?)```)?",
    re.DOTALL,
)


def examples(page):
    return [block for block in BLOCK.findall(page.read_text()) if block[0] != "not run"]


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, prefect, tmp_path):
    env = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    for marker, name, language, code, output in examples(page):
        if marker == "file":
            (tmp_path / name).write_text(code)
            continue
        command = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}[language]
        done = subprocess.run(
            [*command, code], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, code + done.stderr
        if output:
            assert rounded(done.stdout) == rounded(output), done.stdout


def rounded(text):
    """The words of a text. Another processor may differ in the last of many digits."""
    return re.sub(r"\d+\.\d{7,}", lambda match: f"{float(match[0]):.6f}", text).split()


def test_the_worked_examples_sentence_quotes_its_output():
    text = (ROOT / "docs" / "example.md").read_text()
    outputs = " ".join(block[-1] for block in BLOCK.findall(text))
    sentence = " ".join(re.findall(r"^> (.*)", text, re.MULTILINE))
    figures = re.findall(r"\d\.\d+|\d+%", sentence)
    assert len(figures) > 5
    assert [figure for figure in figures if figure not in outputs] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles
                ], (
                    page.name,
                    anchor,
                )


def test_every_stored_column_is_documented():
    text = (ROOT / "docs" / "store.md").read_text()
    for name, schema in SCHEMAS.items():
        (row,) = re.findall(rf"^\| `{name}` \|.*\| (.*) \|$", text, re.MULTILINE)
        assert re.findall(r"`(\w+)`", row) == schema.names[4:]
