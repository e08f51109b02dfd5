//! Structure that was not declared.
