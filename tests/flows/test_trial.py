"""`i2hs trial`, as an analyst types it."""

from tests.cli.command import PATIENCE, i2hs
from tests.formulas import random_clauses


def test_a_night_keeps_jobs_and_a_trial_ranks_machines_on_them(start, store, tmp_path):
    hard, soft = random_clauses(0, 300, 100, 3000)
    clauses = [*(("h", clause) for clause in hard), *soft]
    lines = (f"{weight} {' '.join(map(str, clause))} 0" for weight, clause in clauses)
    (tmp_path / "random.wcnf").write_text("\n".join(lines))
    flags = "--store", store
    night = start("run", "random.wcnf", *flags, "--keep-jobs", "--time-limit", 2)
    assert night.wait(PATIENCE) == 0, night.output()

    trial = start(
        "trial", *flags, "--ipu", "local,neal", "--repeats", 2, "--seconds", 0.005, "--jobs", 1
    )
    assert trial.wait(PATIENCE) == 0, trial.output()
    [page] = store.glob("reports/trials/*.html")
    said = trial.output()
    assert "nothing is billed" in said and f"Page: {page}" in said
    assert all(f" {machine} " in said for machine in ("local", "neal", "random", "greedy"))

    refused = i2hs("trial", "--store", store, "--seconds", "soon")
    assert (refused.returncode, "seconds is 'soon'" in refused.stderr) == (2, True)
