-- By scenario and provider: what to send, and the spending of the month in which the plan begins.
WITH months AS (
    SELECT instance, date_trunc('month', coalesce(min(start), any_value(started_at)))::DATE AS month
    FROM listed
    LEFT JOIN (FROM contacts WHERE run_id = $1) USING (instance)
    CROSS JOIN (SELECT started_at FROM runs WHERE run_id = $1)
    WHERE kind = 'scenario'
    GROUP BY instance
),

to_send AS (
    SELECT
        instance,
        coalesce(provider, '') AS provider,
        count(*) FILTER (action = 'book') AS book,
        count(*) FILTER (action = 'cancel') AS cancel,
        count(*) FILTER (action NOT IN ('book', 'cancel')) AS move,
        min(least(start, was_start)) AS first_start,
        min(id) AS some_id
    FROM changes
    WHERE run_id = $1
    GROUP BY ALL
),

spent AS (
    SELECT instance, coalesce(provider, '') AS provider, fees, owed
    FROM provider_spending
    SEMI JOIN months USING (instance, month)
    WHERE run_id = $1
)

SELECT
    instance, provider, month, first_start, some_id,
    coalesce(COLUMNS(['book', 'cancel', 'move', 'fees', 'owed']), 0)
FROM to_send
FULL JOIN spent USING (instance, provider)
JOIN months USING (instance)
ORDER BY first_start, instance, provider
