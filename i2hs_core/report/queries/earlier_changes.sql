-- The changes that runs listed since the night before. The reader may not have seen them yet.
SELECT instance, run_id, earlier.started_at, count(*) AS changes
FROM changes
JOIN runs AS earlier USING (run_id)
CROSS JOIN (SELECT started_at AS now FROM runs WHERE run_id = $1)
WHERE earlier.finished AND earlier.started_at > now - INTERVAL 20 HOUR AND run_id <> $1
GROUP BY ALL
ORDER BY earlier.started_at, instance
