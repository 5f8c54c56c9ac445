"""Lower bounds for a scenario: on its shortfall, and then on its objective."""
