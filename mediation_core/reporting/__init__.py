"""Text, tables and figures, made from the plain records in `records.py`."""
