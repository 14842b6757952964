"""From station statistics to a grid: regions, terrain, kriging and its scores."""
