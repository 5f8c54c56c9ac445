"""The manual stays true.

The `sh` and `python` blocks of a page run in order, with short time limits, in a folder that holds
`examples/`, what `i2hs init` writes, and a store with one run. A `console` block is for what needs
a server, a token or minutes: its `i2hs` commands are only parsed. A `toml` block that begins with
`# i2hs.toml` is loaded as settings. The tutorials start from nothing, and have their own test.
"""

import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from typer.main import get_command

import i2hs_core
from i2hs_cli.app import VERBS, build_app
from i2hs_core.settings import DECLARED
from i2hs_core.settings.load import load_settings
from i2hs_core.settings.template import toml_default
from i2hs_core.store.connection import connect
from tests.cli.command import PATIENCE, i2hs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIALS = [ROOT / "docs/tutorial.md", ROOT / "docs/planners-day.md"]
COMMANDS = get_command(build_app()).commands
SECONDS = "2"
SET_UP = re.compile(r"(?m)^(make|git|cd|pip|uv|source)\b.*")
# The protocol's exit codes for an answer are not failures.
SHELL_PRELUDE = """
set -eo pipefail
i2hs() { command i2hs "$@" || { code=$?; [[ $1 = solve && $code = [123]0 ]] || return $code; }; }
"""


def blocks(page, *languages):
    found = re.findall(r"(?ms)^( *)```(\w*)\n(.*?)^ *```$", page.read_text())
    return [
        (language, re.sub(f"(?m)^{indent}", "", code))
        for indent, language, code in found
        if language in languages
    ]


def pages_with(*languages):
    pages = [page for page in PAGES if page not in TUTORIALS and blocks(page, *languages)]
    return [pytest.param(page, id=page.name) for page in pages]


def parse_commands(text):
    """Parse each `i2hs` command in a shell line, which raises on a wrong verb, flag or value."""
    lexer = shlex.shlex(text, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    commands = [[]]
    for word in lexer:
        if set(word) <= set(lexer.punctuation_chars):
            commands.append([])
        else:
            commands[-1].append(word)
    verbs = []
    for words in commands:
        words = [
            word for word in words if not re.fullmatch(r"[A-Z0-9_]+=.*|--help|--version", word)
        ]
        if len(words) > 1 and Path(words[0]).name == "i2hs":
            COMMANDS[words[1]].make_context(words[1], words[2:])
            verbs.append(words[1])
    return verbs


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    return os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PREFECT_HOME": str(tmp_path_factory.mktemp("prefect")),
        "I2HS_TIME_LIMIT": SECONDS,
    }


@pytest.fixture(scope="module")
def first_night(tmp_path_factory, environment):
    folder = tmp_path_factory.mktemp("night")
    shutil.copytree(ROOT / "examples", folder / "examples")
    for command in (["init"], ["run", "catalog", "--time-limit", "60"]):
        run = i2hs(*command, cwd=folder, env=environment)
        assert run.returncode == 0, run.stdout + run.stderr
    return folder


@pytest.mark.parametrize("page", pages_with("sh", "python"))
def test_the_examples_run(page, first_night, environment, tmp_path):
    desk = shutil.copytree(first_night, tmp_path / "desk")
    for language, code in blocks(page, "sh", "python"):
        code = re.sub(r"(time[-_]limit[ =])[\d.]+", rf"\g<1>{SECONDS}", code)
        if language == "python":
            command = [sys.executable, "-c", code]
        else:
            script = SET_UP.sub("", code).replace(".venv/bin/", "")
            command = ["bash", "-c", SHELL_PRELUDE + script]
        run = subprocess.run(
            command, cwd=desk, env=environment, capture_output=True, text=True, timeout=PATIENCE
        )
        assert run.returncode == 0, code + run.stdout + run.stderr


@pytest.mark.parametrize("page", pages_with("console"))
def test_the_commands_that_cannot_run_here_are_well_formed(page):
    text = "".join(code for _, code in blocks(page, "console")).replace("\\\n", " ")
    lines = re.findall(r"(?m)^\$ (.*)", text)
    assert lines, "a console block shows its commands after '$ '"
    for line in lines:
        parse_commands(line)


def test_the_settings_files_load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    defaults = load_settings()
    shown = [code for page in PAGES for _, code in blocks(page, "toml")]
    files = [code for code in shown if code.startswith("# i2hs.toml")]
    assert files
    for code in files:
        Path("i2hs.toml").write_text(code)
        assert load_settings() != defaults, code


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_settings_page_gives_every_setting_with_its_default():
    rows = re.findall(r"(?m)^\| `([a-z_]+)` \| (.*?) ?\|", (ROOT / "docs/settings.md").read_text())
    defaults = {name: toml_default(declared) for name, declared in DECLARED.items()}
    assert dict(rows) == {name: f"`{text}`" if text else "unset" for name, text in defaults.items()}


def python_sections():
    """The text under each heading of the Python reference that is a name."""
    page = (ROOT / "docs/python.md").read_text()
    return dict(re.findall(r"(?ms)^#+ `([\w.]+)`\n(.*?)(?=^#+ |\Z)", page))


def test_the_python_page_has_a_section_for_every_public_name():
    assert python_sections().keys() == {*i2hs_core.__all__, "store.connect"}


def test_the_python_page_gives_every_argument_field_and_status():
    functions = {name: getattr(i2hs_core, name) for name in ("read", "solve", "schedule")}
    functions |= {"store.connect": connect, "Problem": i2hs_core.Problem.from_clauses}
    wanted = {name: [*inspect.signature(each).parameters] for name, each in functions.items()}
    for record in (i2hs_core.Result, i2hs_core.ContactPlan):
        wanted[record.__name__] = [each.name for each in fields(record) if each.name[0] != "_"]
    wanted["Status"] = [status.name for status in i2hs_core.Status]
    sections = python_sections()
    missing = [
        (name, word)
        for name in wanted
        for word in wanted[name]
        if f"`{word}`" not in sections[name]
    ]
    assert missing == []


@pytest.mark.parametrize("verb", VERBS)
def test_each_verb_s_help_has_a_well_formed_example(verb):
    _, heading, examples = COMMANDS[verb].help.partition("Example")
    assert heading
    lines = re.findall(r"i2hs .*", examples)
    assert verb in [used for line in lines for used in parse_commands(line)]
