-- At most $2 + 1 points of each instance's convergence: the first, and the last of each share.
WITH numbered AS (
    SELECT *, if(row_number() OVER search = 1, 0, ntile($2) OVER search) AS share
    FROM convergence
    WHERE run_id = $1 AND instance IN (SELECT instance FROM listed)
    WINDOW search AS (PARTITION BY instance ORDER BY iteration)
),

thinned AS (
    SELECT
        instance,
        arg_max([round(elapsed, 4), cost::DOUBLE, lower_bound::DOUBLE], iteration) AS point
    FROM numbered
    GROUP BY instance, share
)

SELECT instance, list_sort(list(point)) FROM thinned GROUP BY instance
