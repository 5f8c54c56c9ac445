-- The last 30 runs of this run's catalog. A catalog that is new every night takes any runs.
-- Runs of only some instances are counted apart, so that they crowd out no night.
-- An experiment stands alone.
WITH this AS (FROM runs WHERE run_id = $1),

so_far AS (
    SELECT runs.run_id, runs.started_at, runs.partial, runs.catalog = this.catalog AS alike
    FROM runs, this
    WHERE runs.started_at <= this.started_at
        AND (runs.run_id = $1 OR NOT (runs.experiment OR this.experiment))
)

SELECT run_id
FROM so_far
WHERE alike OR (SELECT count(*) FILTER (alike) FROM so_far) = 1
QUALIFY row_number() OVER (PARTITION BY partial ORDER BY started_at DESC) <= 30
