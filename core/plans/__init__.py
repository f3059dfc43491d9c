"""Body plans: for each kind of creature, a table of bones, girths, expected limbs and a gait."""
