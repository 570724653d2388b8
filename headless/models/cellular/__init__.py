"""Model `cellular`: Chattaraj's FICAPeD, a fuzzy cellular automaton."""
