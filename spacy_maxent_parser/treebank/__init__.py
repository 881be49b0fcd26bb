"""Plain trees: reading, writing, cleaning, head rules and PARSEVAL."""
