-- The satellites with a need that is not met. What another plan might have avoided comes first,
-- so that a launch's impossible wishes hide nothing.
WITH short AS (
    SELECT
        instance,
        satellite,
        sum(shortfall) AS shortfall,
        coalesce(sum(unavoidable), 0) AS unavoidable,
        count(*) AS needs,
        min(start) AS first_start,
        arg_max(cause, shortfall) AS cause
    FROM service
    WHERE run_id = $1 AND shortfall > 0
    GROUP BY instance, satellite
)

SELECT short.*, missed_gb
FROM short
LEFT JOIN (FROM recorders WHERE run_id = $1) USING (instance, satellite)
ORDER BY round(shortfall - unavoidable, 6) DESC, shortfall DESC, instance, satellite
