-- What becomes of each scenario's data, if it collects any.
SELECT instance, sum(COLUMNS(['collected_gb', 'sent_gb', 'full_gb', 'old_gb', 'missed_gb']))
FROM recorders
WHERE run_id = $1
GROUP BY instance
ORDER BY instance
