"""Results in other programs' formats: CSV, EPW, GeoTIFF and GeoPackage."""
