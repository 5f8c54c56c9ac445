"""The manual stays true.

The `sh` and `python` blocks of a page run in order, with short time limits, in a folder that holds
`examples/`, what `i2hs init` writes, and a store with one run. A `console` block is for what needs
a server, a token or minutes: its `i2hs` commands are only parsed. A `toml` block that begins with
`# i2hs.toml` is loaded as settings.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from i2hs_cli.app import VERBS, build_app
from i2hs_core.settings import DECLARED
from i2hs_core.settings.load import load_settings
from i2hs_core.settings.template import toml_default
from tests.cli.command import PATIENCE, i2hs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, *languages)]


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


@pytest.mark.parametrize("verb", VERBS)
def test_each_verb_s_help_has_a_well_formed_example(verb):
    _, heading, examples = COMMANDS[verb].help.partition("Example")
    assert heading
    lines = re.findall(r"i2hs .*", examples)
    assert verb in [used for line in lines for used in parse_commands(line)]
