-- What needs a person, most urgent first by `rank`.

CREATE OR REPLACE MACRO plain(number) AS
regexp_replace(number::VARCHAR, '(\.\d*[1-9])0+$|\.0+$', '\1');

CREATE OR REPLACE MACRO without_name(error, instance) AS
regexp_replace(error, '^(/.*/|\S*/)?' || regexp_escape(instance) || '[,:] ', '');

CREATE OR REPLACE VIEW attention AS
WITH items (run_id, topic, instance, detail) AS (
    SELECT run_id, 'unfinished', NULL, 'The run is still under way, or was stopped: '
        || 'i2hs run --resume finishes it.'
    FROM runs
    WHERE NOT finished

    UNION ALL
    SELECT run_id, 'missing', NULL, format('{} of {} instances have no result.',
        planned - coalesce(done, 0), planned)
    FROM runs
    LEFT JOIN (SELECT run_id, count(*) AS done FROM results GROUP BY run_id) USING (run_id)
    WHERE coalesce(done, 0) < planned

    UNION ALL
    SELECT run_id, 'skipped', entry.file, 'I' || entry.reason[2:] || '.'
    FROM (SELECT run_id, settings, unnest(skipped) AS entry FROM runs)
    -- A table that a setting names is read, wherever it lies.
    WHERE entry.reason LIKE 'it looks like%'
        AND NOT contains(settings::VARCHAR, '/' || entry.file || '"')

    UNION ALL
    SELECT run_id, 'late', NULL, format('The run ended {:.0f} s after its deadline.',
        ceil(epoch(finished_at - deadline)))
    FROM runs
    WHERE finished_at > deadline

    UNION ALL
    SELECT run_id, status, instance, coalesce(without_name(error, instance), CASE status
        WHEN 'infeasible' THEN 'The hard constraints cannot all hold.'
            || coalesce(' ' || summary, '')
        ELSE format('No answer was found in {:.1f} s.', seconds)
    END)
    FROM results
    WHERE status IN ('error', 'unknown') OR (status = 'infeasible' AND variant IS NULL)

    UNION ALL
    SELECT run_id, 'shortfall', instance, format('Needs fall short by {} min{}.',
        plain(greatest(0.01, round(shortfall, 2))), CASE
            WHEN shortfall_bound >= shortfall THEN ', which is proved least'
            WHEN shortfall_bound > 0
                THEN format(', of which {} are unavoidable', plain(round(shortfall_bound, 2)))
            ELSE ''
        END) || coalesce(CASE
            WHEN satellites = 1 THEN ' Only ' || worst
            ELSE format(' Of {:,} satellites, the worst is ', satellites) || worst
        END, '')
    FROM results
    LEFT JOIN (
        SELECT
            run_id,
            instance,
            count(*) AS satellites,
            arg_max(satellite || coalesce(': ' || rtrim(reason, '.'), '') || '.', (avoidable, total))
                AS worst
        FROM (
            SELECT
                run_id, instance, satellite, sum(shortfall) AS total,
                round(sum(shortfall - coalesce(unavoidable, 0)), 6) AS avoidable,
                arg_max(reason, (shortfall - coalesce(unavoidable, 0), shortfall)) AS reason
            FROM service
            WHERE shortfall > 0
            GROUP BY ALL
        )
        GROUP BY ALL
    ) USING (run_id, instance)
    WHERE shortfall > 0 AND variant IS NULL

    UNION ALL
    SELECT run_id, 'unsearched', instance, format('Reading took {:.1f} s of {:.3g} s, which left no '
        || 'time to search. This is a first, greedy plan, which keeps what was booked: give it '
        || 'more time.', coalesce(read_seconds, 0), coalesce(time_limit, 0))
    FROM results
    WHERE status = 'feasible' AND timeline IS NOT NULL AND ipu_calls = 0 AND error IS NULL
        AND started_from IS NULL AND found_by IN ('first_model', 'warm_start')

    UNION ALL
    SELECT run_id, 'salvaged', instance, error
    FROM results
    WHERE status IN ('optimal', 'feasible') AND error IS NOT NULL

    UNION ALL
    SELECT run_id, 'urgent', instance, array_to_string(urgent, ' ')
    FROM results
    WHERE len(urgent) > 0

    UNION ALL
    SELECT run_id, 'doubt', instance, array_to_string(
        [doubt FOR doubt IN doubts IF NOT coalesce(list_contains(urgent, doubt), false)], ' '
    )
    FROM results
    WHERE len(doubts) > coalesce(len(urgent), 0)
    -- What an instance's variants have in common is said once.
    QUALIFY 1 = row_number() OVER (
        PARTITION BY run_id, coalesce(variant_of, instance), doubts
        ORDER BY variant_number NULLS FIRST, seed
    )

    UNION ALL
    SELECT run_id, 'rounded', instance,
        'The cost or the bound has more digits than SQL holds: see cost_text and lower_bound_text.'
    FROM results
    -- Costs that were floats nearly always have more decimals, and that is no news.
    WHERE rounded AND (sense IS NULL OR (cost IS NULL AND cost_text IS NOT NULL))

    UNION ALL
    SELECT run_id, 'contradiction', instance, format('The best known {} ({}) is {}, but {}.',
        if(sense IS NULL, 'cost', 'objective'), best_known_from, plain(own_sign(best_known, sense)),
        coalesce(
            'the proved bound is ' || plain(own_sign(lower_bound, sense)),
            'the instance is infeasible'
        ))
    FROM quality
    JOIN (SELECT run_id, instance, kind FROM results) USING (run_id, instance)
    WHERE (lower_bound > best_known AND NOT may_beat_its_bound(kind))
        OR (status = 'infeasible' AND best_known IS NOT NULL AND kind IS DISTINCT FROM 'scenario')

    UNION ALL
    SELECT run_id, 'regression', instance, CASE
        WHEN kind = 'scenario' OR unit IS NOT NULL THEN format('{} is worse than the plan of run {}.',
            coalesce('The plan (' || summary || ')', 'No answer'), previous_run_id)
        ELSE format('{}, after {} in run {}.',
            coalesce(
                if(sense IS NULL, 'Cost ', 'Objective ') || plain(own_sign(cost, sense)),
                'No answer'
            ),
            plain(own_sign(previous_cost, sense)), previous_run_id)
    END
    FROM quality
    JOIN (SELECT run_id, instance, kind, unit, summary FROM results) USING (run_id, instance)
    WHERE regression

    UNION ALL
    SELECT run_id, CASE WHEN cause LIKE 'budget%' THEN 'budget' ELSE 'fallback' END, NULL,
        format('{:,} call{} on {:,} instance{} fell back to {} ({})',
            calls, if(calls = 1, '', 's'), instances, if(instances = 1, '', 's'), backend, cause)
        || coalesce(': ' || example, '.')
    FROM ipu_faults
    WHERE fault = 'fallback'

    UNION ALL
    SELECT run_id, 'idle', NULL, format('On {:,} instance{}, such as {}, {}.',
        count(DISTINCT instance), if(count(DISTINCT instance) = 1, '', 's'), min(instance), ipu_idle)
    FROM (
        -- That an easy instance needs no machine is news only if no other did either.
        SELECT run_id, instance, ipu_idle
        FROM turns
        WHERE reused_from IS NULL AND status <> 'error'
        QUALIFY ipu_idle IS NOT NULL AND (
            status NOT IN ('optimal', 'infeasible')
            OR bool_and(ipu_idle IS NOT NULL AND status IN ('optimal', 'infeasible'))
                OVER (PARTITION BY run_id)
        )
    )
    GROUP BY run_id, ipu_idle

    UNION ALL
    SELECT run_id, 'budget', NULL, format('This month has used {}{} of a budget of {}.',
        plain(month_to_date), coalesce(' ' || currency, ''), plain(monthly_budget))
    FROM spending
    WHERE month_to_date > 0 AND month_to_date >= monthly_budget
)

SELECT
    run_id,
    list_position([
        'unfinished', 'missing', 'error', 'unknown', 'urgent', 'skipped', 'contradiction', 'infeasible',
        'shortfall', 'regression', 'budget', 'fallback', 'salvaged', 'late', 'rounded', 'doubt',
        'unsearched', 'idle'
    ], topic) AS rank,
    topic,
    instance::VARCHAR AS instance,
    detail
FROM items;
