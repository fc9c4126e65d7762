"""The manual's commands and snippets run, and its links and block reference are current."""

import doctest
import re
import runpy
import shutil
import subprocess

import pytest
from gnuradio import gridfreq
from gnuradio.gridfreq import arrays
from gnuradio.gridfreq.blocks import python_estimator
from helpers import ROOT, command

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


@pytest.fixture(scope="module")
def after_the_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert command("demo", cwd=folder).returncode == 0
    return folder


@pytest.fixture
def folder(after_the_demo, wav, tmp_path, monkeypatch):
    """What the manual assumes that its reader has."""
    shutil.copytree(after_the_demo, tmp_path, dirs_exist_ok=True)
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
