//! Construction and local search against greedy rules.
