"""The steps behind read_data: from bytes to cells, to a table, to typed columns."""
