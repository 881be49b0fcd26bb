"""Choosing among the n best parses, and saying how sure each phrase is."""
