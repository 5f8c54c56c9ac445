"""Instances, and ways to look at the processes and the store of a batch under way."""

import random
import time
from contextlib import suppress
from pathlib import Path

import psutil

from i2hs_core.store.connection import connect

PATIENCE = 240
# Its optimum is 5.
EASY = "2 1 2 3 0\nh -1 2 0\nh 1 -2 0\n5 -1 -2 0\n120 1 2 -3 0\n100 3 0\n"
# Its optimum is 3. The published method waits for its IPU, which it calls several times here.
PAIRS = "".join(f"h -{n} -{n + 1} 0\n1 {n} 0\n1 {n + 1} 0\n" for n in (1, 3, 5))
CUT_SHORT = "h 1 2 0\n3 -1"


def hard(seed=0):
    """Random clauses, far too many to satisfy: a model comes at once, and a proof never."""
    chance = random.Random(seed)
    clauses = (
        " ".join(
            str(variable * chance.choice((1, -1))) for variable in chance.sample(range(1, 301), 3)
        )
        for _ in range(3000)
    )
    return "".join(f"{chance.randint(1, 9)} {clause} 0\n" for clause in clauses)


def make_catalog(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def cost_of(solution, wcnf):
    """The cost of a solution file's model, worked out from the two texts alone."""
    bits = Path(solution).read_text().rpartition("v ")[2].strip()
    cost = 0
    for weight, *literals, _ in map(str.split, wcnf.splitlines()):
        if not any((bits[abs(int(each)) - 1] == "1") == (int(each) > 0) for each in literals):
            cost += int(weight)
    return cost


def eventually(look):
    """The first true thing that `look` gives."""
    give_up = time.monotonic() + PATIENCE
    while True:
        began = time.monotonic()
        if found := look():
            return found
        assert began < give_up, "it never happened"
        # A look at the store is costly, and would starve what it waits for.
        time.sleep(min(0.1 + 2 * (time.monotonic() - began), 1.5))


def rows(store, query):
    with connect(store) as database:
        cursor = database.execute(query)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def results(store):
    """The newest run's results by instance."""
    newest = "(SELECT arg_max(run_id, started_at) FROM runs)"
    found = rows(store, f"FROM results WHERE run_id = {newest}")
    assert len(found) == len({row["instance"] for row in found})
    return {row["instance"]: row for row in found}


def checkpoints(store):
    return list(store.glob("live/*/checkpoints/[!.]*"))


def solvers(root=None):
    """The children that the fork servers under a process have forked."""
    found = []
    for process in psutil.Process(root).children(recursive=True):
        with suppress(psutil.Error):
            parent = process.parent()
            if _is_forked(parent) and not _is_forked(parent.parent()) and alive([process]):
                found.append(process)
    return found


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def _is_forked(process):
    return process is not None and "i2hs_core.batch.forkserver" in process.cmdline()
