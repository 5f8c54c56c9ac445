"""A batch that merges and seals all the time, for tests to query, kill or starve of disk.

python -m tests.store.busy_batch STORE INSTANCES prints each number once its result is published.
"""

import sys
from pathlib import Path

from i2hs_core.errors import I2hsError
from i2hs_core.store import compaction
from i2hs_core.store.run import Run, latest_unfinished
from tests.store.stores import PLAIN, cloud_call, record, step

STEPS = 3


def work(store, instances, catalog="busy"):
    unfinished = latest_unfinished(store, catalog)
    with (
        Run.resume(store, unfinished) if unfinished else Run.start(store, PLAIN, catalog, instances)
    ) as run:
        done = run.standings()
        for number in range(instances):
            if str(number) not in done:
                steps = [step(each) for each in range(STEPS)]
                record(run, str(number), cost=number, steps=steps, calls=[cloud_call()])
                run.publish()
                print(number, flush=True)
        run.finish()


if __name__ == "__main__":
    compaction.SEAL_ROWS = 25
    try:
        work(Path(sys.argv[1]), int(sys.argv[2]), *sys.argv[3:])
    except I2hsError as error:
        sys.exit(str(error))
