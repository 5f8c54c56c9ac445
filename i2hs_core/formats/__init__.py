"""Files in and out: readers and writers that know nothing of solving."""
