"""The models against measured longwave, and their calibration to it."""
