"""The manual's commands and snippets run, and its links and block reference are current."""

import doctest
import re
import runpy
import subprocess

import pytest
from gnuradio import gridfreq
from gnuradio.gridfreq import arrays
from gnuradio.gridfreq.blocks import python_estimator
from gnuradio.gridfreq.sources.practice_files import leave_practice_files
from helpers import ROOT, tone

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(language):
    """Blocks marked `sh` or `python` are run; `console` ones need hardware or minutes."""
    return [
        pytest.param(code, id=f"{page.stem}-{index}")
        for page in PAGES
        for index, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)
        )
    ]


@pytest.fixture
def folder(wav, tmp_path, monkeypatch):
    """What the manual assumes that its reader has."""
    leave_practice_files(tmp_path, tone(50.02, 8000, 21), 8000)
    wav(name="archive/monday.wav")
    (tmp_path / "run").symlink_to(ROOT / "run")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("commands", snippets("sh"))
def test_commands(folder, commands):
    result = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", 'gridfreq() { ./run "$@"; }\n' + commands],
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("code", snippets("python"))
def test_snippets_print_what_their_comments_say(folder, capsys, code):
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print\(.*  # (.*)$", code, re.M)


@pytest.mark.parametrize("module", [arrays, python_estimator])
def test_docstring_examples(module):
    result = doctest.testmod(module, extraglobs={"gridfreq": gridfreq})
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_block_reference_is_that_of_the_grc_definitions():
    render = runpy.run_path(str(ROOT / "docs/write_block_reference.py"))["render"]
    assert (ROOT / "docs/blocks.md").read_text() == render(), "run docs/write_block_reference.py"
