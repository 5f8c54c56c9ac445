-- What was recorded. docs/sql.md gives every column's meaning and unit.

CREATE OR REPLACE VIEW runs AS
SELECT
    run_id,
    started_at,
    finished_at,
    finished_at IS NOT NULL AS finished,
    epoch(finished_at - started_at) AS wall_seconds,
    deadline,
    catalog,
    planned,
    skipped,
    resumes,
    method,
    ipu,
    currency,
    monthly_fee,
    monthly_budget,
    max_batch_calls,
    max_batch_seconds,
    max_batch_spend,
    settings::JSON AS settings,
    version,
    flow_run_id
FROM stored.runs
QUALIFY revision = max(revision) OVER (PARTITION BY run_id);

CREATE OR REPLACE VIEW turns AS FROM stored.turns;

CREATE OR REPLACE VIEW iterations AS FROM stored.iterations;

CREATE OR REPLACE VIEW ipu_calls AS FROM stored.ipu_calls;

-- An instance's best turn, with the best bound and the summed effort of all its turns.
CREATE OR REPLACE VIEW results AS
WITH totals AS (
    SELECT
        run_id,
        instance,
        count(DISTINCT turn) AS turns,
        arg_max(content_hash, turn) FILTER (status IS NOT NULL) AS last_hash,
        sum(seconds) AS seconds,
        sum(read_seconds) AS read_seconds,
        sum(sat_seconds) AS sat_seconds,
        sum(ipu_seconds) AS ipu_seconds,
        sum(bound_seconds) AS bound_seconds,
        sum(improve_seconds) AS improve_seconds,
        sum(verify_seconds) AS verify_seconds,
        sum(write_seconds) AS write_seconds,
        max(peak_memory) AS peak_memory,
        sum(iterations)::BIGINT AS iterations,
        sum(ipu_calls)::BIGINT AS ipu_calls,
        sum(fallbacks)::BIGINT AS fallbacks,
        sum(billed_seconds) AS billed_seconds,
        sum(price) AS price,
        max(finished_at) AS finished_at
    FROM stored.turns
    GROUP BY run_id, instance
),

-- If the file changed between two turns, the answers to its old content no longer count.
candidates AS (
    SELECT turn.*
    FROM stored.turns AS turn
    JOIN totals USING (run_id, instance)
    WHERE status IS NOT NULL AND (content_hash IS NULL OR content_hash = last_hash)
),

choice AS (
    SELECT
        run_id,
        instance,
        arg_min(turn, (status NOT IN ('optimal', 'infeasible'), cost_text IS NULL, cost,
                       status = 'error', -turn)) AS turn,
        max(lower_bound) AS bound,
        arg_max(lower_bound_text, (lower_bound IS NOT NULL, lower_bound))
            FILTER (lower_bound_text IS NOT NULL) AS bound_text,
        bool_or(rounded) AS any_rounded
    FROM candidates
    GROUP BY run_id, instance
),

merged AS (
    SELECT
        best.*,
        any_rounded,
        CASE WHEN status <> 'infeasible' THEN bound END AS bound,
        CASE WHEN status <> 'infeasible' THEN bound_text END AS bound_text
    FROM stored.turns AS best
    JOIN choice USING (run_id, instance, turn)
    WHERE status IS NOT NULL
)

SELECT
    run_id,
    instance,
    CASE WHEN status = 'feasible' AND cost = bound THEN 'optimal' ELSE status END AS status,
    cost,
    bound AS lower_bound,
    CASE WHEN status = 'optimal' THEN 0 ELSE cost - bound END AS gap,
    CASE
        WHEN status = 'optimal' OR cost = bound THEN 0
        ELSE (cost - bound)::DOUBLE / greatest(abs(cost), abs(bound))::DOUBLE
    END AS relative_gap,
    totals.seconds,
    error,
    kind,
    family,
    tags,
    priority,
    best_known,
    time_limit,
    turns,
    totals.iterations,
    totals.ipu_calls,
    totals.fallbacks,
    totals.billed_seconds,
    totals.price,
    totals.read_seconds,
    totals.sat_seconds,
    totals.ipu_seconds,
    totals.bound_seconds,
    totals.improve_seconds,
    totals.verify_seconds,
    totals.write_seconds,
    totals.peak_memory,
    summary,
    value,
    CASE WHEN status = 'feasible' AND cost = bound THEN value ELSE value_bound END AS value_bound,
    unit,
    solution,
    timeline,
    reused_from IS NOT NULL AS reused,
    reused_from,
    started_from,
    content_hash,
    cost_text,
    bound_text AS lower_bound_text,
    any_rounded AS rounded,
    totals.finished_at
FROM merged
JOIN totals USING (run_id, instance);
