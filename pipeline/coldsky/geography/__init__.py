"""The Earth: distances, terrain, and the outlines of regions."""
