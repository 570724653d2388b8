"""The walking models, which turn a desired velocity into a step. Each has a folder."""
