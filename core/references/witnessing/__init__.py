"""What an input shows of its heights, and the claims that witnesses make of that."""
