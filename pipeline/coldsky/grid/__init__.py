"""From station statistics to a grid: kriging, its scores, and the answer for a point."""
