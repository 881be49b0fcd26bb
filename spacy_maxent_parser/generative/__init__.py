"""The generative models of Collins and Charniak."""
