-- What each cloud machine did for the answers, and its $2 greatest lasting gains.
WITH worth AS (
    SELECT *, coalesce(lasting_gain > 0 OR lasting_shortfall_gain > 0, false) AS lasts
    FROM ipu_worth
    JOIN (SELECT run_id, instance, status FROM results) USING (run_id, instance)
    WHERE run_id = $1 AND remote
)

SELECT
    backend,
    count(*) AS instances,
    count(*) FILTER (status = 'feasible') AS unproved,
    count(*) FILTER (models > 0) AS improved,
    count(*) FILTER (lasts) AS lasting,
    count(*) FILTER (final) AS final,
    bool_and(lasting_gain IS NOT NULL) AS controlled,
    coalesce(list(
        {
            'instance': instance, 'gain': lasting_gain, 'unit': unit,
            'shortfall_gain': lasting_shortfall_gain
        }
        ORDER BY lasting_shortfall_gain DESC, lasting_gain DESC, instance
    ) FILTER (lasts), [])[:$2] AS gains
FROM worth
GROUP BY backend
