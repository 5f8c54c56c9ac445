"""Linear programs: their exact form and bounds, a first-order method, and HiGHS."""
