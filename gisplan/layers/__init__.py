"""From the user's files to clean targets, zones and a base."""
