"""Many independent solves of prepared problems: sweeps, comparisons and the paper's experiments."""
