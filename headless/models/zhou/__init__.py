"""Zhou's weighted behaviours: the model `fuzzy`, and the decision that `hybrid` shares with it."""
