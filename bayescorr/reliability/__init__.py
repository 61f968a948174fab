"""From sampled structures to β(t): the engine, and the limit states that it runs."""
