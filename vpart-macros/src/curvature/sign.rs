//! The signs that a value may have.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signs {
    pub negative: bool,
    pub zero: bool,
    pub positive: bool,
}

impl Signs {
    pub const ANY: Self = Self { negative: true, zero: true, positive: true };
    pub const NOT_NEGATIVE: Self = Self { negative: false, ..Self::ANY };
    pub const POSITIVE: Self = Self { zero: false, ..Self::NOT_NEGATIVE };
    pub const ZERO: Self = Self { positive: false, ..Self::NOT_NEGATIVE };

    pub fn negated(self) -> Self {
        Self { negative: self.positive, zero: self.zero, positive: self.negative }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            negative: self.negative || other.negative,
            zero: self.zero || other.zero,
            positive: self.positive || other.positive,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { zero: self.zero && other.zero || self.may_oppose(other), ..self.or(other) }
    }

    pub fn times(self, other: Self) -> Self {
        Self {
            negative: self.may_oppose(other),
            zero: self.zero || other.zero,
            positive: self.may_oppose(other.negated()),
        }
    }

    pub fn magnitude(self) -> Self {
        Self { negative: false, zero: self.zero, positive: self.negative || self.positive }
    }

    fn may_oppose(self, other: Self) -> bool {
        self.negative && other.positive || self.positive && other.negative
    }
}
