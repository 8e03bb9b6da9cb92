"""The closed loop, and what passes between its parts."""
