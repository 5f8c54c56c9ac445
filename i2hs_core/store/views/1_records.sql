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
    flow_run_id,
    coalesce(variants, 0) AS variants,
    coalesce(variants >= planned AND variants > 0, false) AS experiment,
    coalesce(
        json_array_length(settings, '$.only') + json_array_length(settings, '$.tags') > 0, false
    ) AS partial
FROM stored.runs
QUALIFY revision = max(revision) OVER (PARTITION BY run_id);

CREATE OR REPLACE VIEW turns AS FROM stored.turns;

CREATE OR REPLACE VIEW iterations AS FROM stored.iterations;

CREATE OR REPLACE VIEW ipu_calls AS FROM stored.ipu_calls;

CREATE OR REPLACE MACRO may_beat_its_bound(kind) AS coalesce(kind IN ('satnet', 'scenario'), false);

-- From a cost to a model's objective, and back.
CREATE OR REPLACE MACRO own_sign(number, sense) AS if(sense = 'max', -number, number);

-- An instance's best turn, with the best bound and the summed effort of all its turns.
CREATE OR REPLACE VIEW results AS
-- Most instances have one turn, and skip the work of merging.
WITH repeated AS NOT MATERIALIZED (
    SELECT run_id, instance FROM stored.turns WHERE turn > 1 OR status IS NULL
),

-- If the file changed between two turns, the answers to its old content no longer count.
several AS (
    SELECT
        *,
        status IS NOT NULL AND coalesce(
            content_hash = arg_max(content_hash, turn) OVER (PARTITION BY run_id, instance), true
        ) AS counts
    FROM stored.turns
    SEMI JOIN repeated USING (run_id, instance)
),

bounded AS (
    SELECT
        *,
        max(lower_bound) FILTER (counts) OVER its AS best_bound,
        arg_max(lower_bound_text, lower_bound) FILTER (counts) OVER its AS best_bound_text,
        -- A plan that is stretched may beat a bound from a grid. Any other model refutes it.
        CASE
            WHEN best_bound > cost AND may_beat_its_bound(kind) THEN 'capped'
            WHEN best_bound > cost THEN 'refuted'
        END AS beaten
    FROM several
    WINDOW its AS (PARTITION BY run_id, instance)
),

merged AS (
    SELECT
        * EXCLUDE (counts, best_bound, best_bound_text, beaten) REPLACE (
            CASE beaten WHEN 'capped' THEN cost WHEN 'refuted' THEN lower_bound ELSE best_bound END
                AS lower_bound,
            CASE beaten
                WHEN 'capped' THEN cost_text
                WHEN 'refuted' THEN lower_bound_text
                ELSE coalesce(best_bound_text, lower_bound_text)
            END AS lower_bound_text,
            CASE
                WHEN value_bound IS NULL THEN NULL
                WHEN unit = 'price' THEN least(value, max(value_bound) FILTER (counts) OVER its)
                ELSE greatest(value, min(value_bound) FILTER (counts) OVER its)
            END AS value_bound,
            least(shortfall, max(shortfall_bound) FILTER (counts) OVER its) AS shortfall_bound,
            bool_or(rounded) FILTER (counts) OVER its AS rounded,
            sum(seconds) OVER its AS seconds,
            sum(read_seconds) OVER its AS read_seconds,
            sum(sat_seconds) OVER its AS sat_seconds,
            sum(ipu_seconds) OVER its AS ipu_seconds,
            sum(bound_seconds) OVER its AS bound_seconds,
            sum(improve_seconds) OVER its AS improve_seconds,
            sum(verify_seconds) OVER its AS verify_seconds,
            sum(write_seconds) OVER its AS write_seconds,
            max(peak_memory) OVER its AS peak_memory,
            (sum(iterations) OVER its)::BIGINT AS iterations,
            (sum(ipu_calls) OVER its)::BIGINT AS ipu_calls,
            (sum(fallbacks) OVER its)::BIGINT AS fallbacks,
            sum(billed_seconds) OVER its AS billed_seconds,
            sum(price) OVER its AS price,
            max(finished_at) OVER its AS finished_at
        ),
        count(*) OVER its AS turns
    FROM bounded
    WINDOW its AS (PARTITION BY run_id, instance)
    QUALIFY counts AND 1 = row_number() OVER (
        its ORDER BY NOT counts, status NOT IN ('optimal', 'infeasible'), cost_text IS NULL, cost,
            status = 'error', turn DESC
    )
)

SELECT
    run_id,
    instance,
    CASE WHEN status = 'feasible' AND cost = lower_bound THEN 'optimal' ELSE status END AS status,
    cost,
    CASE WHEN status <> 'infeasible' THEN lower_bound END AS lower_bound,
    CASE WHEN status = 'optimal' THEN 0 ELSE cost - lower_bound END AS gap,
    CASE
        WHEN gap = 0 THEN 0
        -- In a scenario's cost any shortfall dwarfs the objective, so each has a gap of its own.
        WHEN shortfall > shortfall_bound THEN 1 - shortfall_bound / shortfall
        -- A plan's cost is what it forgoes, and a planner asks how much more it could have.
        WHEN value_bound IS NOT NULL
            THEN abs(value - value_bound) / greatest(abs(value), abs(value_bound), 1e-9)
        ELSE gap::DOUBLE / greatest(abs(cost), abs(lower_bound))::DOUBLE
    END AS relative_gap,
    seconds, error, kind, family, tags, priority, best_known, time_limit,
    turns, iterations, ipu_calls, fallbacks, billed_seconds, price,
    read_seconds, sat_seconds, ipu_seconds, bound_seconds, improve_seconds, verify_seconds,
    write_seconds, peak_memory,
    summary, value, value_bound, unit, solution, timeline,
    reused_from IS NOT NULL AS reused,
    reused_from, started_from, content_hash, cost_text,
    CASE WHEN status <> 'infeasible' THEN lower_bound_text END AS lower_bound_text,
    rounded, finished_at, doubts, shortfall, shortfall_bound, found_by, found_by_backend, turn,
    sense,
    CASE WHEN sense IS NOT NULL THEN own_sign(cost, sense) END AS objective,
    CASE WHEN sense IS NOT NULL AND status <> 'infeasible' THEN own_sign(lower_bound, sense) END
        AS objective_bound,
    urgent,
    variant_of, variant, variant_number, seed, varied::JSON AS varied
FROM (
    SELECT *, 1::BIGINT AS turns FROM stored.turns ANTI JOIN repeated USING (run_id, instance)
    UNION ALL
    FROM merged
);
