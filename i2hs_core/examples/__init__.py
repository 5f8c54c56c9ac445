"""Seeded examples: a constellation over real station sites, as tables and as WCNF."""
