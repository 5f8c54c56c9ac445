-- The instances that the report lists: at most $2, those furthest from a proof first.
CREATE TABLE listed AS
SELECT
    results.* EXCLUDE (run_id, best_known),
    quality.best_known,
    best_known_from,
    excess,
    score,
    distance,
    previous_run_id,
    previous_cost,
    change,
    regression,
    contacts_price
FROM results
JOIN quality USING (run_id, instance)
LEFT JOIN (
    SELECT instance, sum(price) AS contacts_price FROM antenna_use WHERE run_id = $1 GROUP BY ALL
) USING (instance)
WHERE run_id = $1
ORDER BY
    list_position(['error', 'unknown', 'infeasible', 'feasible', 'optimal'], results.status),
    results.relative_gap DESC,
    instance
LIMIT $2
