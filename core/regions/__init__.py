"""The second level of matching: each head and hand again, at its own scale."""
