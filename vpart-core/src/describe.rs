//! What is known about a declaration at compile time.
