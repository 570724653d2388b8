"""The state of a run: its commands, checkpoints and counts, and what it publishes."""
