//! Allowed parts, lists of agents, and few moves.
