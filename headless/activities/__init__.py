"""What someone is doing: walking, waiting or queueing, alone or in a party."""
