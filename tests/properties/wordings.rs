//! One problem in several wordings.
