"""Ratnaparkhi's parser: TAG, CHUNK, BUILD and CHECK under a beam."""
