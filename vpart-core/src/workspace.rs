//! A fixed-size solve on a dense table, in memory that the caller provides.
