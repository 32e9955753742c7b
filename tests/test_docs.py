"""The manual's examples run, its links lead somewhere, and it names every command and option.

On each page, in order and in one temporary folder: a block marked `title="NAME"` is written to that
file, a `python` block is run, and so is each `pyqroute` or `scripts/run` line of an `sh` block.
The lines of a block marked `text output` must have been printed since the last such block.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pyqroute.cli import main
from pyqroute.cli.app import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:pyqroute|scripts/run) (.*)$", re.MULTILINE)


def steps(text):
    """What there is to do on a page, as (kind, detail, text)."""
    for block in BLOCK.finditer(text):
        language, attributes, body = block.groups()
        if title := re.search(r'title="(.+?)"', attributes):
            yield "file", title[1], body
        elif attributes.strip() == "output":
            yield "output", None, body
        elif language == "python":
            yield "python", text.count("\n", 0, block.start(3)), body
        elif language == "sh":
            yield from (("command", None, line) for line in COMMAND.findall(body.replace("\\\n", " ")))


def run_command(line):
    words = shlex.split(line, comments=True)
    if {"|", ">", ">>", "<", "2>", "&&"} & set(words):
        function = f'pyqroute() {{ {shlex.quote(sys.executable)} -m pyqroute "$@"; }}'
        return subprocess.call(["bash", "-o", "pipefail", "-c", f"{function}; pyqroute {line}"])
    return main(words)


def lines_of(text):
    """The lines that hold a word or a figure, whatever their spacing."""
    return [" ".join(line.split()) for line in text.splitlines() if re.search(r"\w", line)]


def run_page(name, text, capture):
    names = {"__name__": "__main__"}
    for kind, detail, body in steps(text):
        if kind == "file":
            Path(detail).write_text(body, encoding="utf-8")
        elif kind == "output":
            printed = lines_of(capture.readouterr().out)
            assert [line for line in lines_of(body) if line not in printed] == [], printed
        elif kind == "python":
            exec(compile("\n" * detail + body, ROOT / name, "exec"), names)
        else:
            assert run_command(body) == 0, f"{name}: pyqroute {body}"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    if (ROOT / "examples").exists():
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if any(steps(text))])
def test_the_examples_run(name, folder, capfd):
    run_page(name, PAGES[name], capfd)


@pytest.mark.parametrize(
    "block",
    [
        "```python\nassert 1 == 2\n```",
        "```python\nprint(1)\n```\n```text output\n2\n```",
        "```sh\nscripts/run info \\\n  Atlantis  # no such network\n```",
    ],
)
def test_a_broken_example_is_noticed(block, folder, capfd):
    with pytest.raises(AssertionError):
        run_page("README.md", block, capfd)


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_to_files(name):
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", re.sub("`.*?`", "", BLOCK.sub("", PAGES[name])))
    assert [target for target in targets if not (ROOT / name).parent.joinpath(target).exists()] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_names_every_option(command, capsys):
    assert main([command, "--help"]) == 0
    options = set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", capsys.readouterr().out, re.MULTILINE))
    assert f"pyqroute {command}" in PAGES["docs/cli.md"]
    assert options - set(re.findall(r"--[\w-]+", "".join(PAGES.values()))) == set()
