"""Many runs that answer one question: strategies, the algorithm lab, sweeps and hosting capacity. Internal."""
