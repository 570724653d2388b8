"""Reading a game's model files."""
