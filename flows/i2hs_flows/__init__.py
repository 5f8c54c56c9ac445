"""The nightly flow, and the Prefect server and deployment that it runs under."""

import i2hs_tasks  # noqa: F401  Turns telemetry off before any module here imports Prefect.
