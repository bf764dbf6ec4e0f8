"""The commands, examples and links in the README and the docs work, and the references are complete."""

import doctest
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import ledtrace
from ledtrace.cli import COMMANDS, main
from ledtrace.results.outcome import TABLES
from ledtrace.specs.registry import built_in_chips
from needs import EXAMPLES, ROOT, tool

PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *EXAMPLES.glob("*.md")])


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.relative_to(ROOT).as_posix())


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for folder in ("captures", "decoders"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("COLUMNS", "110")


@pytest.mark.skipif(os.name == "nt", reason="the manual's commands are written for a POSIX shell")
@pages_with("console")
def test_commands_print_what_is_shown(page, clone):
    """A TOML block whose first line is a path in a comment is added to that file."""
    for block in blocks(page, "(?:console|toml)"):
        if path := re.match(r"# (\S+\.toml)\n", block):
            Path(path[1]).write_text(Path(path[1]).read_text() + block)
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            assert_prints(*step.replace("\\\n", "").split("\n", 1))


def assert_prints(command, shown):
    """A line of `...` stands for any lines."""
    if "sigrok-cli" in command:
        tool("sigrok-cli")
    done = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    pattern = re.sub(r"^(\\ )*(\\\.){3}\\\n", r"(?s:.*)", re.escape(shown), flags=re.MULTILINE)
    assert re.fullmatch(pattern, done.stdout), f"$ {command}\n{done.stdout}"


@pages_with("pycon")
def test_python_examples(page, clone):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert attempted > failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / path if path else page, anchor) for path, anchor in links]
    assert [
        each for each in targets if not each[0].exists() or (each[1] and each[1] not in anchors(each[0]))
    ] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_command_reference_has_every_flag(name):
    reference = (ROOT / "docs/cli.md").read_text(encoding="utf-8")
    options = [
        each for each in main.get_command(click.Context(main), name).params if isinstance(each, click.Option)
    ]
    assert f"ledtrace {name}" in reference
    assert [each.opts for each in options if not any(f"`{flag}" in reference for flag in each.opts)] == []


def test_the_api_reference_has_every_name():
    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in ledtrace.__all__ if not re.search(rf"[`.]{name}\b", reference)] == []


@pytest.mark.parametrize(
    "table", ["transfers", "frames", "writes", "currents", "summary", "total", "budget", *TABLES]
)
def test_the_table_reference_has_every_column(table):
    columns = getattr(ledtrace.analyze(EXAMPLES / "m1357_clean.vcd", "m1357"), table).columns
    assert f"`{' '.join(columns)}`" in (ROOT / "docs/analysis.md").read_text(encoding="utf-8")


def test_the_chip_pages_hold_what_the_models_declare():
    pages = dict(runpy.run_path(str(ROOT / "docs/chips/generate.py"))["pages"]())
    assert len(pages) == len(built_in_chips())
    assert {page: page.read_text(encoding="utf-8") for page in pages} == pages


def test_the_board_file_and_the_pytest_example_of_the_ci_page_pass(clone):
    page = ROOT / "docs/ci.md"
    Path("ledtrace.toml").write_text(blocks(page, "toml")[0], "utf-8")
    Path("test_leds.py").write_text(blocks(page, "python")[0], "utf-8")
    check = ["ledtrace", "check", "captures/sgm31323_clean.sr", "--board", "ledtrace.toml"]
    assert "1 of 1 expectation met" in subprocess.check_output(check, encoding="utf-8")
    assert "1 passed" in subprocess.check_output([sys.executable, "-m", "pytest", "test_leds.py"], text=True)
