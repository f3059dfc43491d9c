"""One module for each line of `kind_table.KINDS`."""
