-- Two runs, or the variants of one, side by side.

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

-- Each figure of each variant, beside that of the baseline with the same seed.
CREATE OR REPLACE MACRO compare_variants(run, against := NULL) AS TABLE
WITH own AS (
    SELECT
        variant_of, variant, variant_number, seed, status, time_limit, fallbacks, found_by,
        json_exists(varied, 'time_limit') AS timed,
        status IN ('optimal', 'infeasible') AS proved,
        unnest([
            {'measure': 'answered', 'unit': NULL, 'sense': 'max',
                'figure': (status IN ('optimal', 'feasible'))::DECIMAL(38, 9)},
            {'measure': 'shortfall', 'unit': 'minutes', 'sense': 'min',
                'figure': try_cast(shortfall AS DECIMAL(38, 9))},
            {'measure': 'objective', 'unit': coalesce(unit, if(sense IS NULL, 'cost', NULL)),
                'sense': coalesce(sense, if(unit <> 'price', 'max', 'min')),
                'figure': coalesce(try_cast(value AS DECIMAL(38, 9)), objective, cost)},
            {'measure': 'price', 'unit': NULL, 'sense': 'min',
                'figure': contacts_price::DECIMAL(38, 9)},
            {'measure': 'seconds', 'unit': NULL, 'sense': 'min',
                'figure': seconds::DECIMAL(38, 9)},
            {'measure': 'bill', 'unit': NULL, 'sense': 'min',
                'figure': coalesce(price, 0)::DECIMAL(38, 9)}
        ]) AS its
    FROM results
    LEFT JOIN (
        SELECT instance, sum(price) AS contacts_price
        FROM antenna_use
        WHERE run_id = run
        GROUP BY instance
    ) USING (instance)
    WHERE run_id = run AND variant IS NOT NULL
)

SELECT
    a.variant_of, a.variant, a.variant_number, a.seed, a.status, a.fallbacks, a.found_by,
    a.its.measure, a.its.unit, a.its.sense, a.its.figure,
    b.variant AS baseline,
    b.its.figure AS baseline_figure,
    coalesce(a.proved AND b.proved, false) AS proved,
    CASE
        WHEN b.status IS NULL THEN 'no baseline'
        WHEN 'error' IN (a.status, b.status) THEN 'an error'
        WHEN a.time_limit IS NULL OR b.time_limit IS NULL THEN 'no time'
        WHEN NOT (a.timed OR b.timed) AND (
            (a.time_limit < 0.9 * b.time_limit AND NOT a.proved)
            OR (b.time_limit < 0.9 * a.time_limit AND NOT b.proved)
        ) THEN 'unequal time'
    END AS unfair,
    CASE WHEN unfair IS NULL AND a.its.unit IS NOT DISTINCT FROM b.its.unit
        THEN a.its.figure - b.its.figure
    END AS difference
FROM own a
LEFT JOIN (FROM own WHERE coalesce(variant = against, variant_number = 1)) b
    ON (a.variant_of, a.seed, a.its.measure) = (b.variant_of, b.seed, b.its.measure)
WHERE a.its.figure IS NOT NULL;

CREATE OR REPLACE MACRO latest_run() AS
(SELECT run_id FROM runs ORDER BY started_at DESC LIMIT 1);

CREATE OR REPLACE MACRO previous_run() AS
(SELECT run_id FROM runs ORDER BY started_at DESC LIMIT 1 OFFSET 1);
