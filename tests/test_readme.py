"""The README's code and commands work as typed, in a copy of the example."""

import re
import shlex

from .support import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_code(example):
    (code,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    names = {}
    exec(code, names)
    assert len(names["u"].bonds) == 480


def test_the_commands(example, cli):
    lines = re.findall(r"^mda-topoext (.*)", README, re.MULTILINE)
    assert len(lines) > 3
    for line in lines:
        status, _, errors = cli(*shlex.split(line, comments=True))
        assert (status, errors) == (0, ""), line


def test_its_links_lead_to_files():
    links = re.findall(r"\]\((?!https:)([^)]+)\)", README)
    assert len(links) > 10
    assert [link for link in links if not (ROOT / link).is_file()] == []
