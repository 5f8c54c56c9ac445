-- Machines on the same kept jobs.

CREATE OR REPLACE VIEW trial_calls AS FROM stored.trial_calls;

-- Values of different jobs do not compare, so each is placed between its job's worst and best.
CREATE OR REPLACE VIEW trial_answers AS
WITH repeats AS (
    SELECT
        trial_id, run_id, job, instance, kind, bits, backend, control, seconds, repeat,
        arg_max(outcome, attempt) AS outcome,
        max(COLUMNS(['known_value', 'raw_value', 'repaired_value', 'annealing_seconds'])),
        coalesce(bool_or(beats_chance), false) AS beats_chance,
        sum(waited_seconds - coalesce(preparation_seconds, 0)) AS total_seconds,
        sum(price) AS price,
        max(currency) AS currency,
        max(attempt) > 0 OR bool_or(outcome = 'too_large') AS counts
    FROM trial_calls
    GROUP BY trial_id, run_id, job, instance, kind, bits, backend, control, seconds, repeat
),

ranged AS (
    SELECT
        *,
        min(least(known_value, repaired_value)) OVER its AS best_value,
        max(greatest(known_value, raw_value, repaired_value)) OVER its - best_value AS span
    FROM repeats
    WINDOW its AS (PARTITION BY trial_id, job)
)

SELECT
    * EXCLUDE (known_value, span, counts),
    coalesce(1 - (raw_value - best_value) / if(span = 0, 1, span), 0) AS raw_quality,
    coalesce(1 - (repaired_value - best_value) / if(span = 0, 1, span), 0) AS quality,
    beats_chance AND coalesce(repaired_value = best_value, false) AS success
FROM ranged
WHERE counts;

-- How long it takes to succeed at least once with a chance of 99 %.
CREATE OR REPLACE MACRO time_to_solution(t, p) AS
CASE WHEN p >= 0.99 THEN t WHEN p > 0 THEN t * ln(0.01) / ln(1 - p) END;

-- A weight of the Bayesian bootstrap, which is the same each time that it is asked for.
CREATE OR REPLACE MACRO bootstrap_weight(seed) AS -ln((hash(seed) % 1000000 + 1) / 1000001);

CREATE OR REPLACE VIEW trial_results AS
WITH grouped AS (
    SELECT * EXCLUDE (kind, bits), unnest(
        [
            {'kind': 'all', 'up_to_bits': NULL},
            {'kind': kind, 'up_to_bits': NULL},
            {'kind': 'all', 'up_to_bits': pow(4, greatest(3, ceil(log2(bits) / 2)))::BIGINT}
        ], recursive := true
    )
    FROM trial_answers
),

-- Jobs differ more than repeats do, so both are drawn anew.
draws AS (
    SELECT
        trial_id, backend, kind, up_to_bits, seconds,
        weighted_avg(
            success::INT,
            bootstrap_weight(concat(draw, job))
            * bootstrap_weight(concat_ws(' ', draw, job, backend, seconds, repeat))
        ) AS p
    FROM grouped, range(200) drawn (draw)
    GROUP BY trial_id, backend, kind, up_to_bits, seconds, draw
),

intervals AS (
    SELECT * EXCLUDE (p), quantile_cont(p, 0.025) AS low, quantile_cont(p, 0.975) AS high
    FROM draws
    GROUP BY ALL
),

means AS (
    SELECT
        trial_id, run_id, backend, control, kind, up_to_bits, seconds,
        count(DISTINCT job) AS jobs,
        count(*) AS repeats,
        count(*) FILTER (outcome <> 'ok') AS unanswered,
        avg((raw_value IS NOT NULL)::INT) AS share_feasible,
        avg(raw_quality) AS raw_quality,
        avg(quality) AS quality,
        avg(if(beats_chance, quality, 0)) AS score,
        avg(success::INT) AS p,
        avg(annealing_seconds) AS annealing_seconds,
        avg(total_seconds) AS total_seconds,
        sum(price) AS price,
        max(currency) AS currency,
        sum(price)::DOUBLE / nullif(count(*) FILTER (success), 0) AS price_per_success
    FROM grouped
    GROUP BY ALL
)

SELECT
    means.*,
    rank() OVER (
        PARTITION BY trial_id, kind, means.up_to_bits, seconds ORDER BY score DESC, quality DESC
    ) AS rank,
    -- Calls that all end alike give a bootstrap no width, so there the exact interval stands.
    if(p = 1, pow(0.025, 1 / repeats), least(low, p)) AS p_low,
    if(p = 0, 1 - pow(0.025, 1 / repeats), greatest(high, p)) AS p_high,
    time_to_solution(annealing_seconds, p) AS tts,
    time_to_solution(annealing_seconds, p_high) AS tts_low,
    time_to_solution(annealing_seconds, p_low) AS tts_high,
    time_to_solution(total_seconds, p) AS total_tts,
    time_to_solution(total_seconds, p_high) AS total_tts_low,
    time_to_solution(total_seconds, p_low) AS total_tts_high
FROM means
JOIN intervals USING (trial_id, backend, kind, seconds)
WHERE means.up_to_bits IS NOT DISTINCT FROM intervals.up_to_bits;
