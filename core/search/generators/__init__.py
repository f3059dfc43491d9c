"""Each file proposes one kind of hypothesis. `search.TIERS` says when it is asked."""
