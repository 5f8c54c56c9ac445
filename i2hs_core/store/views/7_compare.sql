-- Two runs side by side.

CREATE OR REPLACE MACRO compare_runs(run_a, run_b) AS TABLE
SELECT
    instance,
    CASE
        WHEN b.status IS NULL THEN 'only in a'
        WHEN a.status IS NULL THEN 'only in b'
        WHEN a.content_hash <> b.content_hash THEN 'changed'
        WHEN a.cost < b.cost THEN 'a'
        WHEN b.cost < a.cost THEN 'b'
        WHEN a.answered AND NOT b.answered THEN 'a'
        WHEN b.answered AND NOT a.answered THEN 'b'
        ELSE 'tie'
    END AS winner,
    a.status AS status_a,
    b.status AS status_b,
    a.cost AS cost_a,
    b.cost AS cost_b,
    a.seconds AS seconds_a,
    b.seconds AS seconds_b,
    a.price AS price_a,
    b.price AS price_b,
    a.objective AS objective_a,
    b.objective AS objective_b
FROM (SELECT *, status NOT IN ('unknown', 'error') AS answered FROM results WHERE run_id = run_a) a
FULL JOIN
    (SELECT *, status NOT IN ('unknown', 'error') AS answered FROM results WHERE run_id = run_b) b
    USING (instance);

CREATE OR REPLACE MACRO latest_run() AS
(SELECT run_id FROM runs ORDER BY started_at DESC LIMIT 1);

CREATE OR REPLACE MACRO previous_run() AS
(SELECT run_id FROM runs ORDER BY started_at DESC LIMIT 1 OFFSET 1);
