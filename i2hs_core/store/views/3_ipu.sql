-- What the Ising machines did, what they cost, and whether they were worth it.

CREATE OR REPLACE VIEW ipu_costs_by_instance AS
SELECT
    run_id,
    instance,
    backend,
    bool_or(remote) AS remote,
    count(*) AS calls,
    count(*) FILTER (attempt > 1) AS retries,
    count(*) FILTER (outcome NOT IN ('ok', 'abandoned')) AS failures,
    count(fallback_cause) AS fallbacks,
    count(*) FILTER (possibly_billed) AS possibly_billed,
    sum(billed_seconds) AS billed_seconds,
    sum(price) AS price,
    max(currency) AS currency,
    sum(waited_seconds) AS waited_seconds,
    sum(preparation_seconds) AS preparation_seconds,
    sum(queue_seconds) AS queue_seconds,
    sum(annealing_seconds) AS annealing_seconds,
    sum(communication_seconds) AS communication_seconds,
    count(raw_feasible) AS answers,
    count(*) FILTER (NOT raw_feasible) AS repaired,
    count(*) FILTER (contest < 0) AS wins,
    count(*) FILTER (contest = 0) AS ties,
    count(*) FILTER (contest > 0) AS losses
FROM (
    SELECT
        *,
        CASE
            WHEN local_weight IS NULL THEN NULL
            WHEN earned IS NULL THEN sign(repaired_weight - local_weight)
            WHEN earned THEN -1
            -- What the repair has made of an answer is no tie of the machine's.
            WHEN raw_feasible AND raw_weight <= local_weight THEN 0
            ELSE 1
        END AS contest
    FROM ipu_calls
)
GROUP BY run_id, instance, backend;

CREATE OR REPLACE VIEW ipu_costs AS
SELECT
    *,
    repaired / nullif(answers, 0) AS share_repaired,
    price::DOUBLE / nullif(wins, 0) AS price_per_win,
    billed_seconds / nullif(wins, 0) AS billed_seconds_per_win
FROM (
    SELECT
        run_id,
        backend,
        bool_or(remote) AS remote,
        sum(COLUMNS(['calls', 'retries', 'failures', 'fallbacks', 'possibly_billed']))::BIGINT,
        sum(price) AS price,
        max(currency) AS currency,
        sum(COLUMNS('_seconds$')),
        sum(COLUMNS(['answers', 'repaired', 'wins', 'ties', 'losses']))::BIGINT
    FROM ipu_costs_by_instance
    GROUP BY run_id, backend
);

CREATE OR REPLACE VIEW improvements AS
SELECT
    run_id,
    instance,
    part,
    backend,
    sum(models)::BIGINT AS models,
    sum(gain) AS gain,
    coalesce(unit, if(kind = 'wcnf', 'cost', if(sense IS NULL, NULL, 'objective'))) AS unit,
    sum(shortfall_gain) AS shortfall_gain,
    (part, backend) IS NOT DISTINCT FROM (found_by, found_by_backend) AS final,
    -- A later turn has searched on, and a proof leaves no better answer to be bought.
    sum(lasting_gain * (turn = best_turn AND status = 'feasible')::INT) AS lasting_gain,
    sum(lasting_shortfall_gain * (turn = best_turn AND status = 'feasible')::INT)
        AS lasting_shortfall_gain
FROM stored.improvements
-- What a turn gained on content that has changed since is no gain of the result.
JOIN (SELECT run_id, instance, turn, content_hash FROM turns) own USING (run_id, instance, turn)
JOIN (SELECT * EXCLUDE (turn), turn AS best_turn FROM results) results USING (run_id, instance)
WHERE coalesce(own.content_hash = results.content_hash, true)
GROUP BY run_id, instance, part, backend, kind, sense, results.unit, found_by, found_by_backend;

CREATE OR REPLACE VIEW ipu_worth AS
SELECT
    run_id,
    instance,
    backend,
    remote,
    calls,
    billed_seconds,
    price,
    currency,
    coalesce(models, 0) AS models,
    coalesce(gain, 0) AS gain,
    unit,
    shortfall_gain,
    coalesce(final, false) AS final,
    if(models IS NULL, 0, lasting_gain) AS lasting_gain,
    lasting_shortfall_gain
FROM ipu_costs_by_instance
LEFT JOIN (
    SELECT
        run_id, instance, backend, unit, sum(models)::BIGINT AS models, sum(gain) AS gain,
        sum(shortfall_gain) AS shortfall_gain, bool_or(final) AS final,
        sum(lasting_gain) AS lasting_gain, sum(lasting_shortfall_gain) AS lasting_shortfall_gain
    FROM improvements
    GROUP BY ALL
) USING (run_id, instance, backend);

CREATE OR REPLACE VIEW ipu_faults AS
SELECT
    run_id,
    backend,
    CASE outcome WHEN 'ok' THEN 'fallback' WHEN 'abandoned' THEN 'abandoned' ELSE 'failure' END
        AS fault,
    CASE WHEN outcome <> 'ok' THEN outcome ELSE fallback_cause END AS cause,
    count(*) AS calls,
    count(DISTINCT instance) AS instances,
    sum(waited_seconds) AS waited_seconds,
    min(error) AS example
FROM ipu_calls
WHERE outcome <> 'ok' OR fallback_cause IS NOT NULL
GROUP BY ALL;

CREATE OR REPLACE MACRO month_of(moment) AS date_trunc('month', timezone('UTC', moment))::DATE;

CREATE OR REPLACE VIEW spending AS
WITH nights AS (
    SELECT
        run_id, started_at, currency, monthly_fee, monthly_budget,
        month_of(started_at) AS month,
        coalesce(billed_seconds, 0) AS billed_seconds,
        price
    FROM runs
    LEFT JOIN (
        SELECT run_id, sum(billed_seconds) AS billed_seconds, sum(price) AS price
        FROM turns
        GROUP BY run_id
    ) USING (run_id)
    -- A trial is no run, but it spends the month's budget.
    UNION ALL BY NAME
    SELECT started_at, month_of(started_at) AS month, currency,
        coalesce(sum(billed_seconds), 0) AS billed_seconds, sum(price) AS price
    FROM stored.trial_calls
    GROUP BY started_at, currency
),

so_far AS (
    SELECT
        *,
        sum(billed_seconds) OVER (PARTITION BY month ORDER BY started_at) AS month_billed_seconds,
        sum(price) OVER this_month AS metered,
        max(monthly_fee) OVER this_month AS fee
    FROM nights
    WINDOW this_month AS (PARTITION BY month, currency ORDER BY started_at)
)

SELECT
    run_id, started_at, month, billed_seconds, price, currency, month_billed_seconds,
    fee AS monthly_fee,
    coalesce(metered + fee, metered, fee) AS month_to_date,
    monthly_budget,
    month_to_date::DOUBLE / nullif(monthly_budget, 0)::DOUBLE AS share_of_budget
FROM so_far
WHERE run_id IS NOT NULL;

CREATE OR REPLACE VIEW publication AS
SELECT
    run_id,
    instance,
    distance AS gap,
    coalesce(preparation_seconds, 0) AS preparation_seconds,
    coalesce(annealing_seconds, 0) AS annealing_seconds,
    sat_seconds,
    coalesce(calls, 0) AS ipu_calls,
    backend
FROM quality
JOIN (SELECT run_id, instance, sat_seconds FROM results) USING (run_id, instance)
LEFT JOIN (
    -- Of one machine alone: the remote one, if any was called.
    SELECT run_id, instance, backend, calls, preparation_seconds, annealing_seconds
    FROM ipu_costs_by_instance
    QUALIFY 1 = row_number() OVER (PARTITION BY run_id, instance ORDER BY remote DESC, calls DESC)
) USING (run_id, instance);
