-- The satellites with a need that is not met, the worst first.
SELECT
    instance,
    satellite,
    sum(shortfall) AS shortfall,
    count(*) AS needs,
    min(start) AS first_start,
    arg_max(cause, shortfall) AS cause
FROM service
WHERE run_id = $1 AND shortfall > 0
GROUP BY instance, satellite
ORDER BY 3 DESC, instance, satellite
