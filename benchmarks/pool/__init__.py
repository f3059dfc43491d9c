"""The validation pool: any number of pairs with true maps, split by mesh into two parts."""
