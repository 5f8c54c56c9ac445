-- How good the answers are: against what is known, against earlier nights, and in groups.

CREATE OR REPLACE VIEW quality AS
WITH history AS (
    SELECT
        run_id, instance, family, tags, status, cost, lower_bound, gap, relative_gap, seconds,
        sense,
        own_sign(best_known, sense) AS listed,
        CASE WHEN content_hash IS NOT NULL THEN min(cost) OVER earlier END AS earlier_best,
        CASE WHEN content_hash IS NOT NULL THEN max(lower_bound) OVER earlier END AS earlier_bound,
        content_hash IS NOT NULL AND variant IS NULL AS recurs,
        CASE WHEN recurs THEN lag(run_id) OVER same END AS previous_run_id,
        CASE WHEN recurs THEN lag(status) OVER same END AS previous_status,
        CASE WHEN recurs THEN lag(cost) OVER same END AS previous_cost
    FROM results
    LEFT JOIN (
        SELECT
            run_id,
            rank() OVER (ORDER BY started_at, run_id) AS night,
            [method, ipu, settings ->> 'without', settings ->> 'anneal_seconds'] AS solver
        FROM runs
    ) USING (run_id)
    WINDOW
        earlier AS (
            PARTITION BY content_hash ORDER BY night
            RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ),
        same AS (PARTITION BY content_hash, instance, solver ORDER BY night)
),

measured AS (
    SELECT
        *,
        least(listed, earlier_best) AS best,
        -- An earlier night's unproved cost says nothing of the optimum, so it cannot be the target.
        CASE
            WHEN status = 'optimal' THEN 0
            WHEN cost IS NULL THEN NULL
            WHEN listed IS NOT NULL THEN cost - least(listed, earlier_best, cost)
            WHEN earlier_bound > cost THEN 0
            ELSE cost - greatest(lower_bound, earlier_bound)
        END AS distance
    FROM history
)

SELECT
    run_id, instance, family, tags, status, cost, lower_bound, gap, relative_gap, seconds,
    best AS best_known,
    CASE WHEN best = listed THEN 'manifest' WHEN best IS NOT NULL THEN 'earlier run' END
        AS best_known_from,
    cost - best AS excess,
    CASE
        WHEN best IS NULL OR (sense IS NULL AND least(best, cost) < 0) THEN NULL
        WHEN cost IS NULL THEN 0
        WHEN cost <= best THEN 1
        -- A model's costs have either sign and any unit, so adding 1 to them means nothing.
        WHEN sense IS NOT NULL
            THEN greatest(0, 1 - (cost - best)::DOUBLE / greatest(abs(cost), abs(best))::DOUBLE)
        ELSE (best + 1)::DOUBLE / (cost + 1)::DOUBLE
    END AS score,
    distance,
    previous_run_id,
    previous_status,
    previous_cost,
    cost - previous_cost AS change,
    coalesce(cost > previous_cost, previous_cost IS NOT NULL AND status IN ('unknown', 'error'))
        AS regression,
    sense
FROM measured;

-- The whole run is a group too, so that each aggregate is defined once.
CREATE OR REPLACE VIEW group_summary AS
SELECT
    run_id,
    member.kind AS grouped_by,
    member.name,
    count(*) AS instances,
    count(*) FILTER (status = 'optimal') AS optimal,
    count(*) FILTER (status = 'feasible') AS feasible,
    count(*) FILTER (status = 'infeasible') AS infeasible,
    count(*) FILTER (status = 'unknown') AS unknown,
    count(*) FILTER (status = 'error') AS errors,
    avg((status = 'optimal')::INT) FILTER (status <> 'infeasible') AS share_optimal,
    avg(coalesce(distance <= 10, false)::INT) FILTER (status <> 'infeasible') AS share_within_10,
    count(best_known) AS with_best_known,
    count(*) FILTER (excess <= 0) AS reached_best_known,
    avg(score) AS mean_score,
    sum(cost) AS cost,
    sum(lower_bound) FILTER (cost IS NOT NULL) AS lower_bound,
    sum(gap) AS gap,
    avg(relative_gap) AS mean_relative_gap,
    count(*) FILTER (change < 0) AS improvements,
    count(*) FILTER (regression) AS regressions,
    sum(seconds) AS seconds
FROM (
    SELECT
        *,
        unnest(
            [{'kind': 'run', 'name': run_id}, {'kind': 'family', 'name': family}]
            || [{'kind': 'tag', 'name': tag} FOR tag IN list_distinct(coalesce(tags, []))]
        ) AS member
    FROM quality
)
GROUP BY run_id, member.kind, member.name;

CREATE OR REPLACE VIEW run_summary AS
WITH effort AS (
    SELECT
        run_id,
        count(DISTINCT instance) FILTER (reused_from IS NOT NULL) AS reused,
        sum(ipu_calls)::BIGINT AS ipu_calls,
        sum(fallbacks)::BIGINT AS fallbacks,
        sum(billed_seconds) AS billed_seconds,
        sum(price) AS price
    FROM turns
    GROUP BY run_id
)

SELECT
    run_id, started_at, finished, wall_seconds, catalog, method, ipu, planned,
    coalesce(COLUMNS(['instances', 'optimal', 'feasible', 'infeasible', 'unknown', 'errors']), 0),
    share_optimal, share_within_10, mean_score, mean_relative_gap,
    coalesce(COLUMNS([
        'with_best_known', 'reached_best_known', 'improvements', 'regressions', 'reused',
        'seconds', 'ipu_calls', 'fallbacks', 'billed_seconds'
    ]), 0),
    price,
    currency
FROM runs
LEFT JOIN (FROM group_summary WHERE grouped_by = 'run') USING (run_id)
LEFT JOIN effort USING (run_id);
