"""From the user's files to a plan: the flow, its steps and its options."""
