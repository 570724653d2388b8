"""Model `hybrid`: Zhou's weighted behaviours choose a course, and ORCA and hard constraints walk it."""
