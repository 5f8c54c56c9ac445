"""From the name of an IPU to the dispatcher that calls it. Back ends are imported on demand."""

from __future__ import annotations

import pkgutil
from importlib.util import find_spec
from typing import TYPE_CHECKING

from i2hs_core.errors import SettingsError
from i2hs_core.ipu.remote.backends.machines import Machine, chosen_machine

if TYPE_CHECKING:
    from i2hs_core.ipu.direct import DirectDispatcher
    from i2hs_core.ipu.protocol import Asker, Ipu
    from i2hs_core.ipu.remote.dispatcher import CloudDispatcher
    from i2hs_core.ipu.remote.scope import CallScope
    from i2hs_core.runtime.clock import Clock
    from i2hs_core.runtime.trace import Observer
    from i2hs_core.settings import Settings


def open_cloud_dispatcher(
    engine: Asker,
    settings: Settings,
    clock: Clock,
    observer: Observer,
    decimals: int,
    scope: CallScope | None,
) -> CloudDispatcher:
    """The way to the chosen remote IPU for one instance, whose weights have so many `decimals`.

    With no scope the instance is a batch of its own, and its spending is not written down.
    """
    from i2hs_core.ipu.remote.dispatcher import CloudDispatcher
    from i2hs_core.ipu.remote.retry import Retrier

    machine = chosen_machine(settings)
    assert machine
    local = open_local_dispatcher(engine, settings, clock, observer, decimals)
    return CloudDispatcher(Retrier(engine, machine, settings, clock, scope), local)


def remote_machine(settings: Settings) -> Machine | None:
    """The chosen machine if it is remote, or `SettingsError` if its package or token is missing."""
    if machine := chosen_machine(settings):
        _check_sdk(machine, settings)
    return machine


def open_local_dispatcher(
    engine: Asker, settings: Settings, clock: Clock, observer: Observer, decimals: int
) -> DirectDispatcher:
    """The way to the chosen IPU if that runs in this process, and else to its fallback."""
    from i2hs_core.ipu.direct import DirectDispatcher, NoIpu

    name = settings.search.ipu if chosen_machine(settings) is None else settings.cloud.fallback
    ipu: Ipu = engine
    if name == "none":
        ipu = NoIpu()
    elif name != "local":
        from i2hs_core.ipu.samplers import SAMPLERS

        ipu = SAMPLERS[name](engine, clock, settings.search.seed)
    return DirectDispatcher(name, ipu, engine, clock, observer, decimals)


def preflight(settings: Settings) -> None:
    """Raise `SettingsError` if the chosen IPU cannot work. Nothing is sent anywhere."""
    if (machine := remote_machine(settings)) and machine.client is None:
        _check_sampler(machine.name)


def token_variable(settings: Settings) -> str | None:
    """The environment variable that holds the chosen IPU's token, if it takes one."""
    machine = chosen_machine(settings)
    return machine.token_variable if machine else None


def _check_sdk(machine: Machine, settings: Settings) -> None:
    needs = f"the IPU {machine.name} needs"
    for package in machine.packages:
        if find_spec(package) is None:
            raise SettingsError(
                f"{needs} the package {package}, which is an extra: pip install "
                f"'{machine.install}'. The Amplify SDK is proprietary, so read its terms first"
            )
    token = machine.token()
    if machine.token_variable and not token:
        raise SettingsError(
            f"{needs} a token: put it in the environment variable {machine.token_variable} or, "
            "for a batch, in a Prefect Secret block named by the setting token_block"
        )
    if not (token.isascii() and token.isprintable()):
        raise SettingsError(f"{machine.token_variable} holds characters that no token has")
    if machine.name == "toshiba" and machine.url(settings) is None:
        raise SettingsError(f"{needs} the address of your server: set {machine.url_setting}")


def _check_sampler(path: str) -> None:
    try:
        found = pkgutil.resolve_name(path)
    except Exception as error:
        raise SettingsError(
            f"ipu is {path!r}, which cannot be imported: {error}. Name a dimod sampler as "
            "package.module:Class, and install it or put its folder on PYTHONPATH"
        ) from None
    if not hasattr(found, "sample") and (isinstance(found, type) or not callable(found)):
        raise SettingsError(f"ipu is {path!r}, which is no dimod sampler and cannot make one")
