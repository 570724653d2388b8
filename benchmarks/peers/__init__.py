"""Other crowd simulators, each behind `seconds_a_step(steps)`. None of their source is kept here."""
