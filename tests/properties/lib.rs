//! Every engine against a plain brute force, on seeded random instances.

#![cfg(test)]

mod budget;
mod concave;
mod convex;
mod fixed;
mod large;
mod links;
mod oracle;
mod unstructured;
