"""Speed, memory and plan quality. Run `python -m benchmarks` with nothing else running."""
