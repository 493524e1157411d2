"""A corpus of problems, and a runner that measures compsynth on them beside HiGHS."""
