"""Orders: what people do when they are told to go somewhere, to follow, to stand, to act or to set off."""
