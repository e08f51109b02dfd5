//! Rules about single agents.
