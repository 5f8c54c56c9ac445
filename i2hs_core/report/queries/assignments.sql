-- The values that the report lists: the first of each model, and at most $2 in all.
WITH own AS (
    SELECT * FROM assignments WHERE run_id = $1 AND instance IN (SELECT instance FROM listed)
)

SELECT instance, variable, value
FROM own
QUALIFY row_number() OVER (PARTITION BY instance ORDER BY position) * (
    SELECT count(DISTINCT instance) FROM own
) <= $2
ORDER BY instance, position
