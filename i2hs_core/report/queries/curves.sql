-- At most $2 + 1 points of each instance's convergence: the first, and the last of each share.
-- A point is [seconds, objective, its bound], and for a scenario also [shortfall, its bound].
WITH numbered AS (
    SELECT
        convergence.*,
        listed.sense AS model_sense,
        listed.shortfall IS NOT NULL AS is_scenario,
        if(row_number() OVER search = 1, 0, ntile($2) OVER search) AS share
    FROM convergence
    JOIN listed USING (instance)
    -- Before store format 3 a trace had only costs, which tell nothing of a plan.
    WHERE run_id = $1 AND (convergence.unit IS NOT NULL OR listed.unit IS NULL)
    WINDOW search AS (PARTITION BY instance ORDER BY iteration)
),

thinned AS (
    SELECT
        instance,
        arg_max([round(elapsed, 4)] || CASE
            WHEN unit IS NULL
                THEN [own_sign(cost, model_sense), own_sign(lower_bound, model_sense)]::DOUBLE[]
            WHEN is_scenario THEN [objective, objective_bound, shortfall, shortfall_bound]
            ELSE [objective, objective_bound]
        END, iteration) AS point
    FROM numbered
    GROUP BY instance, share
)

SELECT instance, list_sort(list(point)) FROM thinned GROUP BY instance
