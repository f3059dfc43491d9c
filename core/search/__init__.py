"""The one search: generators propose hypotheses, and one energy ranks them."""
