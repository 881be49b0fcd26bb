"""The `spacy maxent` commands."""
