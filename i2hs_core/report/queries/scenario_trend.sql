-- Each night's plan of this run's scenarios: of at most $2, those with the most shortfall first.
WITH shown AS (
    SELECT instance FROM results
    WHERE run_id = $1 AND kind = 'scenario' AND variant IS NULL
    ORDER BY shortfall DESC, instance
    LIMIT $2
)

SELECT
    instance,
    run_id,
    started_at,
    shortfall,
    solution,
    timeline,
    sum(antenna_use.contacts)::BIGINT AS contacts,
    sum(antenna_use.price) AS price,
    list(station ORDER BY station) AS stations,
    list(round(share_held, 4) ORDER BY station) AS shares_held
FROM antenna_use
SEMI JOIN shown USING (instance)
JOIN (SELECT run_id, instance, shortfall, solution, timeline FROM results) USING (run_id, instance)
JOIN (SELECT run_id, started_at FROM runs) USING (run_id)
GROUP BY instance, run_id, started_at, shortfall, solution, timeline
ORDER BY instance, started_at
