"""The sidebar's tabs, one for each thing that a user comes to do."""
