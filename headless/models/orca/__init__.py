"""Model `orca`: our own ORCA, with its parameters set by personality."""
