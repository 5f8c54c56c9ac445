-- How each search went.

CREATE OR REPLACE VIEW convergence AS
SELECT
    run_id, instance, iteration, elapsed, cost, lower_bound, cost_by, bound_by,
    objective, objective_bound, shortfall, shortfall_bound, unit, sense
FROM iterations
WINDOW search AS (PARTITION BY run_id, instance ORDER BY iteration)
QUALIFY cost IS DISTINCT FROM lag(cost) OVER search
    OR lower_bound IS DISTINCT FROM lag(lower_bound) OVER search;

CREATE OR REPLACE VIEW time_by_phase AS
UNPIVOT (
    SELECT
        run_id,
        instance,
        read_seconds AS read,
        sat_seconds AS sat,
        ipu_seconds AS ipu,
        bound_seconds AS bound,
        improve_seconds AS improve,
        verify_seconds AS verify,
        write_seconds AS write,
        greatest(0, seconds - coalesce(list_sum([
            read_seconds, sat_seconds, ipu_seconds, bound_seconds, improve_seconds,
            verify_seconds, write_seconds
        ]), 0)) AS other
    FROM results
)
ON COLUMNS(* EXCLUDE (run_id, instance))
INTO NAME phase VALUE seconds;
