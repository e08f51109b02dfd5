//! Every engine against a plain brute force, on seeded random instances.

mod fixed;
mod large;
mod oracle;
mod unstructured;
