"""Taking people from floor to floor: the choice of a link, its pace, the seams at its ends, and lifts."""
