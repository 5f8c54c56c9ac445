from dataclasses import replace

from i2hs_cli.terminal import print_summary
from i2hs_core.report.write import write_report
from i2hs_core.store.run import Run
from tests.store.stores import PLAIN, record


def test_the_summary_names_troubles_that_left_every_instance_answered(tmp_path, capsys):
    with Run.start(tmp_path, PLAIN, "catalog", 1) as run:
        record(run, "a", cost=1)
        run.finish()
    report = write_report(tmp_path, run.id)
    print_summary(report)
    assert "Needs" not in capsys.readouterr().out
    print_summary(replace(report, regressions=["a"], budget_spent=True, fallbacks=19))
    line = "Needs a look: 1 regression, a spent budget, 19 fallbacks from the cloud"
    assert line in capsys.readouterr().out.splitlines()
