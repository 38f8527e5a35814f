"""The compiled search. Every function takes one `State` and allocates nothing."""
