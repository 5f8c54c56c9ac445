-- Each instance's IPU calls as marks of [time, kind, calls], at most $2 of a kind.
-- The kinds are 0 for local, 1 for remote and 2 for failed.
WITH calls AS (
    SELECT
        instance,
        elapsed,
        if(outcome IN ('ok', 'abandoned'), remote::INT, 2) AS kind,
        ntile($2) OVER (PARTITION BY instance, kind ORDER BY elapsed) AS share
    FROM ipu_calls
    WHERE run_id = $1 AND instance IN (SELECT instance FROM listed)
),

marks AS (
    SELECT instance, [round(min(elapsed), 4), kind, count(*)] AS mark
    FROM calls
    GROUP BY instance, kind, share
)

SELECT instance, list_sort(list(mark)) FROM marks GROUP BY instance
