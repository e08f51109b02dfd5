//! Every engine against a plain brute force, on seeded random instances.

#![cfg(test)]

mod budget;
mod concave;
mod consecutive;
mod convex;
mod envelopes;
mod fixed;
mod heuristics;
mod imbalance;
mod large;
mod links;
mod oracle;
mod pricing;
mod reals;
mod rules;
mod tables;
mod unstructured;
mod wordings;
