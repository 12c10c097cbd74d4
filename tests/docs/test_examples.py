"""Runs the manual's examples: each page's blocks in order, in a folder with only examples/.

It runs `python` blocks and `sh` blocks of qollapse commands, and saves a block that follows
`<!-- file: NAME -->`. A block that follows `<!-- not run: REASON -->` is left out.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from qollapse.cli.main import run
from tests.support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:^<!-- (.*?) -->\n+)?^```(\w*)\n((?s:.*?))^```", re.MULTILINE)


def examples(page):
    for note, language, text in BLOCK.findall(page.read_text("utf-8")):
        lines = (
            [shlex.split(line, True) for line in text.replace("\\\n", " ").splitlines()]
            if language == "sh"
            else []
        )
        commands = [line for line in lines if line]
        if note.startswith("file: "):
            yield "file", (note.removeprefix("file: "), text)
        elif note.startswith("not run: "):
            continue
        elif language == "python":
            yield "python", text
        elif any(command[0] == "qollapse" for command in commands):
            yield from (("command", command) for command in commands)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name
)
def test_a_pages_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for kind, example in examples(page):
        if kind == "file":
            Path(example[0]).write_text(example[1], "utf-8")
        elif kind == "python":
            exec(example, names)
        else:
            program, *arguments = example
            assert program == "qollapse", "mark a block that needs a shell as not run"
            output = arguments[-2:] if ">" in arguments[-2:-1] else []
            capsys.readouterr()
            status = run(arguments[: len(arguments) - len(output)])
            printed = capsys.readouterr()
            assert status == 0, f"{shlex.join(example)}\n{printed.err}"
            if output:
                Path(output[1]).write_text(printed.out, "utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text("utf-8"))
    assert text.startswith("# ")
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
