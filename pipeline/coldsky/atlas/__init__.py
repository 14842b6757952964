"""Maps, charts, the PDF and the web page."""
