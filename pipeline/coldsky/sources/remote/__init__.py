"""One adapter for each source that can be downloaded. It says what to ask for, and checks it."""
