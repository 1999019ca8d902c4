"""Speed, memory and quality, each beside a peer in one run. Start one with `python -m benchmarks.NAME`."""
