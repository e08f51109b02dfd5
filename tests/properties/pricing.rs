//! Branch and price without a budget.
