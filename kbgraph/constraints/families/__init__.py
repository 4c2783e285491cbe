"""The families of constraints, one module each. `family_table.py` lists them."""
