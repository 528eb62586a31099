"""What the site has besides this folder: the README as its home page, and the API reference."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import fracstat

ROOT = Path(__file__).parents[1]
# Files that the pages link to outside this folder.
BESIDE = ("CITATION.cff", "NOTICE")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    library = sorted(set(fracstat.__all__) - {"simulate"}, key=lambda n: (n[0].isupper(), n))
    pages = {
        "index.md": _read("README.md").replace("](docs/", "]("),
        "api/library.md": _reference("The library", [f"fracstat.{name}" for name in library]),
        "api/simulate.md": _reference("Simulators", ["fracstat.simulate"]),
        "api/pipeline.md": _reference("Data, tasks and flows", _pipeline_names()),
        **{name: _read(name) for name in BESIDE},
    }
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    for name in BESIDE:
        markdown = markdown.replace(f"](../{name})", f"]({name})")
    return markdown


def _read(name: str) -> str:
    return (ROOT / name).read_text("utf-8")


def _reference(title: str, names: list[str]) -> str:
    return "\n\n".join([f"# {title}", *(f"::: {name}" for name in names)])


def _pipeline_names() -> list[str]:
    """From the table of public names, and the class that `fracstat_tasks.results` returns."""
    rows = re.findall(r"^\| `(fracstat_[\w.]+)` \| (.*) \|$", _read("docs/architecture.md"), re.M)
    names = [
        f"{module}.{name}"
        for module, listed in rows
        for name in re.findall(r"`(\w+)`", listed.partition(" with ")[0])
    ]
    return [*names, "fracstat_tasks.upkeep.results.Results"]
