import sys

import pytest

from i2hs_core.errors import SettingsError
from i2hs_core.ipu.open import preflight, token_variable
from i2hs_core.settings import Settings


@pytest.mark.parametrize(
    ("flat", "message"),
    [
        ({"ipu": "amplfy"}, "did you mean amplify"),
        ({"ipu": "amplify"}, "needs a token.*AMPLIFY_TOKEN"),
        ({"ipu": "toshiba"}, "set toshiba_url"),
        ({"ipu": "no.such:Sampler"}, "cannot be imported"),
        ({"ipu": "decimal:Decimal"}, "no dimod sampler"),
        ({"amplify_url": ""}, "amplify_url must be an address"),
        ({"amplify_url": "http://me:secret@127.0.0.1"}, "no login"),
        ({"fallback": "amplify"}, "choose local or neal"),
        ({"concurrent_calls": 0}, "above 0"),
        ({"max_batch_calls": -1}, "0 or more"),
        ({"price_per_call": "1"}, "no currency"),
        ({"max_batch_spend": "5"}, "cannot hold without a price"),
        ({"sampler_parameters": "num_reads=1"}, "JSON object"),
    ],
)
def test_settings_that_cannot_work_fail_at_once_and_say_what_to_do(flat, message, monkeypatch):
    monkeypatch.setenv("TOSHIBA_TOKEN", "token")
    with pytest.raises(SettingsError, match=message):
        preflight(Settings.from_flat(flat))


def test_a_missing_sdk_is_named_with_its_licence(monkeypatch):
    monkeypatch.setitem(sys.modules, "amplify", None)
    with pytest.raises(SettingsError, match=r"pip install 'amplify.*proprietary"):
        preflight(Settings.from_flat({"ipu": "amplify"}))


def test_only_a_remote_machine_has_a_token():
    assert token_variable(Settings()) is None
    assert token_variable(Settings.from_flat({"ipu": "fujitsu"})) == "FUJITSU_TOKEN"
