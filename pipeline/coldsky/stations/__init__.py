"""From a record of samples to checked hours, the hourly sky and monthly statistics."""
