"""The manual's commands and examples run, and print what it says they do."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import cadlink
from tests.support.files import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = [
    "edit",
    "tolerance",
    "draw",
    "solve",
    "forces",
    "info",
    "plot",
    "zone",
    "tilt",
    "clash",
    "parts",
    "check",
    "synth",
    "animate",
    "import",
    "templates",
    "new",
]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(run, page):
    text = page.read_text(encoding="utf-8")
    for link, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / link if link else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    names = {"cadlink": cadlink}
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
        if name := re.match(rf"# (\S+\.{kind})", block):
            Path(name[1]).write_text(block, encoding="utf-8")
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif kind == "console":
            for command, shown in re.findall(r"^\$ cadlink (.*)\n((?:[^$].*\n)*)", block, re.M):
                result = run(tuple(shlex.split(command, comments=True)))
                assert result.status == ("# status 1" in command), result.err
                printed = " ".join((result.out + result.err).split())
                assert all(" ".join(line.split()) in printed for line in shown.splitlines() if line != "..."), printed


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_and_the_manual_has_every_flag(run, command):
    words, manual = run(command, "--help").out, (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert f"Example: cadlink {command}" in words
    assert [flag for flag in re.findall(r"^  (?:-\w, )?(--[\w-]+)", words, re.M) if flag not in manual] == []


def test_help_groups_the_commands_and_cuts_none_short(run):
    words = run("--help").out
    assert sorted(re.findall(r"^  ([a-z]+)  ", words, re.M)) == sorted(COMMANDS)
    assert "\nDesign a machine:\n  synth" in words
    assert "..." not in words.partition("\n")[2]


def test_every_template_is_in_the_manual():
    manual = (ROOT / "docs" / "templates.md").read_text(encoding="utf-8")
    assert [name for name in cadlink.templates() if f"`{name}`" not in manual] == []
