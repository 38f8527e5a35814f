"""The search for a large fleet. docs/paper.md says why it differs from the usual one."""
