"""What the add-on does, as plain functions that operators and the batch command share."""
