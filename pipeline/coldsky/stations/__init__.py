"""From checked hours to the hourly sky and monthly statistics."""
