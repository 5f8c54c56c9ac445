import json
import re
from dataclasses import dataclass, fields
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from i2hs_core.errors import I2hsError, SettingsError
from i2hs_core.settings import DECLARED, GROUPS, Settings
from i2hs_core.settings.fields import declarations, setting
from i2hs_core.settings.load import load_settings
from i2hs_core.settings.template import settings_template


@pytest.fixture(autouse=True)
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "i2hs.toml"


def test_flags_win_over_variables_and_variables_over_the_file(file, monkeypatch):
    file.write_text('seed = 1\ntime_limit = 1\nipu = "neal"\nanneal_seconds = 4')
    monkeypatch.setenv("I2HS_SEED", "2")
    monkeypatch.setenv("I2HS_TIME_LIMIT", " 2e0 ")
    monkeypatch.setenv("I2HS_ANNEAL_SECONDS", "")
    search = load_settings(seed=0, ipu=None, without=[]).search
    assert (search.seed, search.time_limit, search.ipu, search.anneal_seconds) == (0, 2, "neal", 4)


def test_an_empty_url_does_not_mean_the_real_service(monkeypatch):
    monkeypatch.setenv("I2HS_AMPLIFY_URL", "")
    with pytest.raises(SettingsError, match="I2HS_AMPLIFY_URL: amplify_url"):
        load_settings()


@pytest.mark.parametrize(
    "saved",
    [
        b"\xef\xbb\xbftime_limit = 2.5\r\n",
        "# é\r\ntime_limit = 2.5".encode("utf-16"),
        "# é\rtime_limit\xa0= 2.5\r".encode("cp1252"),
        b'Time-Limit = "2.5"',
        b"[search]\ntime_limit = 25e-1",
        b"[tool.i2hs]\ntime_limit = 2.5",
    ],
)
def test_the_file_may_be_saved_in_any_usual_way(file, saved):
    file.write_bytes(saved)
    assert load_settings().search.time_limit == 2.5


def test_text_that_looks_like_a_number_or_a_time_needs_no_quotes(file):
    file.write_text("memory_limit = 500\ndeadline = 06:00:00\nreuse = 'no'")
    batch = load_settings().batch
    assert (batch.memory_limit, batch.deadline, batch.reuse) == ("500", "06:00", False)


def test_money_is_exact(file):
    file.write_text('price_per_call = 0.10000000000000000001\ncurrency = "EUR"')
    assert load_settings().cloud.price_per_call == Decimal("0.10000000000000000001")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ntime_limt = 3", "line 2: time_limt is not a setting; did you mean time_limit?"),
        ("[serch]\nseed = 3", "line 1: serch is not a setting"),
        ('amplify_token = "s3cret"', "line 1: amplify_token is not a setting; a token goes in"),
        ("seed = 1\nSEED = 2", "line 2: seed is set twice"),
        ("seed = 1.5", "line 1: seed is '1.5'; it must be a whole number"),
        ("seed = true", "line 1: seed is 'True'; it must be a whole number"),
        ('time_limit = "1,5"', "line 1: time_limit is '1,5'; it must be a number"),
        ("time_limit = nan", "line 1: time_limit is nan; it must be a number"),
        ("\n\ntime_limit = -1", "line 3: time_limit is -1.0; it must be above 0"),
        ("seed = 1\nipu = neal\n", "line 2: Invalid value. Write name = 1.5"),
        ('store = "data\\new"', "line 1: put a path with backslashes in 'single quotes'"),
    ],
)
def test_a_mistake_in_the_file_is_named_with_its_line(file, text, message):
    file.write_text(text)
    with pytest.raises(SettingsError, match=re.escape(f"i2hs.toml, {message}")) as caught:
        load_settings()
    assert "s3cret" not in str(caught.value)


def test_a_misspelt_variable_suggests_the_right_one(monkeypatch):
    monkeypatch.setenv("I2HS_TIMELIMIT", "3")
    with pytest.raises(SettingsError, match=r"I2HS_TIMELIMIT .* mean I2HS_TIME_LIMIT\?"):
        load_settings()


def test_paths_are_absolute(file, tmp_path, monkeypatch):
    assert load_settings().batch.store == tmp_path / "i2hs-store"
    monkeypatch.setenv("HOME", "/home/operator")
    file.write_text('store = "~/nights"')
    assert load_settings().batch.store == Path("/home/operator/nights")


def test_settings_survive_json():
    chosen = load_settings(time_limit=3, price_per_call="0.1", currency="EUR", store="there")
    assert chosen.cloud.price_per_call == Decimal("0.1")
    assert Settings.from_flat(json.loads(json.dumps(chosen.flat()))) == chosen


def test_names_are_unique_across_groups():
    assert len(DECLARED) == sum(len(fields(group)) for group in GROUPS.values())


def test_lists_and_switches_take_their_own_type():
    @dataclass
    class Group:
        names: tuple[str, ...] = setting((), "")
        switch: bool | None = setting(None, "")

    names, switch = declarations("group", Group)
    assert names.value_of("a, b") == names.value_of(["a,b"]) == names.value_of(["a", "b"])
    assert names.value_of("a, b") == ("a", "b")
    assert switch.value_of(False) is False
    with pytest.raises(SettingsError, match="true or false"):
        switch.value_of("false")


def test_the_template_shows_every_setting_with_its_true_default(file):
    defaults, template = load_settings(), settings_template()
    assert re.findall(r"(?m)^# (\w+) = ", template) == list(DECLARED)
    file.write_text(re.sub(r"(?m)^# (\w+ = [^<])", r"\1", template))
    assert "\nseed = 0\n" in file.read_text()
    assert load_settings() == defaults


VALUES = ["1", "-1", "1e999", "inf", '""', '"x"', "true", "[]", "[1]", '["a"]', "{}", "06:00:00"]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=200)
@given(st.sampled_from(sorted(DECLARED)), st.sampled_from(VALUES) | st.text(max_size=5))
@pytest.mark.slow
def test_any_value_gives_settings_or_our_error(file, name, value):
    file.write_bytes(f"{name} = {value}".encode())
    try:
        assert Settings.from_flat(load_settings().flat()) == load_settings()
    except I2hsError as error:
        assert str(error).startswith("i2hs.toml") or "currency" in str(error)


@pytest.mark.parametrize("limit", ["4", "64", "4M", "0.01G"])
def test_a_memory_limit_that_would_fail_every_instance_is_refused(limit):
    with pytest.raises(SettingsError, match="no solver fits in under 100M"):
        load_settings(memory_limit=limit)
