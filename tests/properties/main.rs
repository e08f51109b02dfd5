//! Every engine against a plain brute force, on seeded random instances.

mod budget;
mod concave;
mod fixed;
mod large;
mod oracle;
mod unstructured;
