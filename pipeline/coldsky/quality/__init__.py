"""The checks that every record passes, whatever its format. `checks.py` lists them."""
