"""The tables that go into a paper, as LaTeX or Markdown."""

import re
from collections.abc import Iterator

from fracstat.battery.wording import pvalue_text
from fracstat.views import Grid, printable

from ..contents import tables
from ..contents.findings import Findings
from ..text import markdown
from . import markdown as md

SOURCES = {
    "memory": "Iacone, Nielsen and Taylor (2021)",
    "trend_memory": "Iacone, Leybourne and Taylor (2019)",
    "true_memory": "Qu (2011)",
    "joint_break": "Dolado, Rachinger and Velasco (2020)",
    "persistence": "Busetti and Taylor (2004)",
    "unit_root": "Dickey and Fuller (1979)",
}
_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: f"${mark}$" for mark in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "–": "--",
    "−": "$-$",
}


def as_markdown(findings: Findings) -> str:
    return "\n\n".join(markdown_table(*table) for table in _captioned(findings))


def as_latex(findings: Findings) -> str:
    return "\n\n".join(latex_table(*table) for table in _captioned(findings))


def markdown_table(caption: str, grid: Grid) -> str:
    return f"{markdown(caption)}\n\n{md.table(grid)}"


def _captioned(findings: Findings) -> Iterator[tuple[str, Grid]]:
    by_question = {row["headline"]: row for row in findings.tests}
    rows = [
        [source, row["null"], f"{row['statistic']:z.2f}", pvalue_text(row)]
        if row["status"] == "ok"
        else [source, "(does not apply)", "–", "–"]
        for question, source in SOURCES.items()
        if (row := by_question.get(question))
    ]
    about = f"Tests on {findings.name}, {findings.sample}. Verdict: {findings.answer.sentence}."
    yield about, (["Test", "Null", "Statistic", "p-value"], rows)
    yield f"{findings.name}. {tables.memory_caption(findings)}", tables.memory_table(findings)


def latex_table(caption: str, grid: Grid) -> str:
    """It needs no package."""
    header, rows = grid
    texts = 2 if header[0] == "Test" else 1
    lines = [" & ".join(map(_cell, row)) + r" \\" for row in (header, *rows)]
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering\small",
            rf"\caption{{{latex(caption)}}}",
            rf"\begin{{tabular}}{{{'l' * texts}{'r' * (len(header) - texts)}}}",
            r"\hline",
            lines[0],
            r"\hline",
            *lines[1:],
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
        ]
    )


def _cell(text: str) -> str:
    return re.sub(r"\*+", r"$^{\g<0>}$", latex(re.sub(r"(?<!\S)-(?=\d)", "−", text)))


def latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in printable(text))
