//! Inputs on which a proof in floating point goes wrong.
