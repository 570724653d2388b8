"""Where and when people come in."""
