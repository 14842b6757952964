"""What the readers share: text, cells, clocks and units."""
