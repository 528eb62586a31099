import re

import pytest

from fracstat_tasks.report.contents.findings import Findings
from fracstat_tasks.report.documents.publication import as_latex, as_markdown
from tests.support.steps import look_at

NAME = r"S&P 5% $x_1$ \input{a} #|~^ <b>"


@pytest.fixture(scope="module")
def findings():
    return Findings(look_at("sample:nile", name=NAME).record)


def test_latex_has_both_tables_and_keeps_a_name_as_text(findings):
    text = as_latex(findings)
    escaped = r"S\&P 5\% \$x\_1\$ \textbackslash{}input\{a\} \#$|$\textasciitilde{}"
    assert text.count(escaped) == 2
    bodies = re.findall(r"(?s)\\begin\{tabular\}\{(\w+)\}(.*?)\\end\{tabular\}", text)
    assert [(len(columns), body.count(r"\\")) for columns, body in bodies] == [(4, 7), (7, 6)]
    for columns, body in bodies:
        assert {row.count("&") for row in body.split(r"\\")[:-1]} == {len(columns) - 1}
    (memory,) = (row for row in findings.tests if row["headline"] == "memory")
    assert f"{abs(memory['statistic']):.2f} & {memory['pvalue']:.3f}" in text
    assert text.isascii()


def test_markdown_has_both_tables_and_keeps_a_name_as_text(findings):
    text = as_markdown(findings)
    assert text.count(r"S&P 5% \$x\_1\$ \\input{a} \#\|\~^ &lt;b&gt;") == 2
    assert "| Test | Null | Statistic | p-value |" in text
    assert "| m | k = 0 |" in text
