//! The composition rules: what is known of a number as a function of the sums and sizes.
//!
//! A rule gives `None` where it proves nothing.

use super::sign::Signs;

/// What is known of a number's type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A constant of any type, perhaps the user's own.
    Opaque,
    /// An integer constant that `i32` can hold.
    Small,
    /// An integer constant of any width.
    Integer,
    I64,
    I128,
    F64,
}

/// Where a float may be NaN. It matters because `max` and `min` turn NaN into a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nan {
    Nowhere,
    EverywhereOrNowhere,
    OutsideDomain,
}

#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub kind: Kind,
    pub signs: Signs,
    pub nan: Nan,
    pub varies: bool,
    pub convex: bool,
    pub concave: bool,
    /// If affine, it surely has a slope. Otherwise it surely bends, wherever the sums lie.
    pub strict: bool,
}

impl Kind {
    pub fn is_integer(self) -> bool {
        !matches!(self, Self::Opaque | Self::F64)
    }

    /// The operands of an operator have one type, so either may reveal it.
    fn with(self, other: Self) -> Self {
        let known =
            [Self::F64, Self::I128, Self::I64].into_iter().find(|&k| k == self || k == other);
        known.unwrap_or(if self == other && self == Self::Opaque { self } else { Self::Integer })
    }
}

impl Number {
    pub const OPAQUE: Self =
        Self { nan: Nan::EverywhereOrNowhere, ..Self::constant(Kind::Opaque, Signs::ANY) };

    pub const fn constant(kind: Kind, signs: Signs) -> Self {
        let nan = Nan::Nowhere;
        Self { kind, signs, nan, varies: false, convex: true, concave: true, strict: false }
    }

    pub fn variable(signs: Signs) -> Self {
        Self { varies: true, strict: true, ..Self::constant(Kind::I64, signs) }
    }

    pub fn is_affine(self) -> bool {
        self.convex && self.concave
    }

    pub fn surely_bends(self) -> bool {
        self.strict && !self.is_affine()
    }

    /// The result of an operation on both, before its own rule is applied.
    fn with(self, other: Self) -> Self {
        Self {
            kind: self.kind.with(other.kind),
            signs: self.signs.or(other.signs),
            nan: self.nan.max(other.nan),
            varies: self.varies || other.varies,
            convex: self.convex && other.convex,
            concave: self.concave && other.concave,
            strict: false,
        }
    }

    fn proven(self) -> Option<Self> {
        let (convex, concave) = (self.convex || !self.varies, self.concave || !self.varies);
        (convex || concave).then_some(Self { convex, concave, ..self })
    }

    /// One of the two, by a choice that does not depend on the sums.
    pub fn or(self, other: Self) -> Option<Self> {
        Self { strict: self.surely_bends() && other.surely_bends(), ..self.with(other) }.proven()
    }

    pub fn negated(self) -> Self {
        Self { signs: self.signs.negated(), convex: self.concave, concave: self.convex, ..self }
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        let sum = self.with(other);
        let strict = match sum.is_affine() {
            true => self.strict && !other.varies || other.strict && !self.varies,
            false => self.surely_bends() || other.surely_bends(),
        };
        Self { signs: self.signs.plus(other.signs), strict, ..sum }.proven()
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let (term, factor) = if other.varies { (other, self) } else { (self, other) };
        let Signs { negative, zero, positive } = Some(factor).filter(|f| !f.varies)?.signs;
        Self {
            signs: self.signs.times(other.signs),
            convex: (!positive || term.convex) && (!negative || term.concave),
            concave: (!positive || term.concave) && (!negative || term.convex),
            strict: term.strict && !zero,
            ..self.with(other)
        }
        .proven()
    }

    pub fn over(self, divisor: Self) -> Option<Self> {
        let quotient = self.times(divisor).filter(|_| !divisor.varies)?;
        let nan = quotient.nan.max(Nan::EverywhereOrNowhere);
        // An integer quotient is rounded, which makes a staircase of a line.
        (quotient.kind == Kind::F64 || !self.varies).then_some(Self {
            signs: quotient.signs.or(Signs::ZERO),
            nan,
            ..quotient
        })
    }

    pub fn abs(self) -> Option<Self> {
        match self.signs {
            Signs { negative: false, .. } => Some(self),
            Signs { positive: false, .. } => Some(self.negated()),
            signs => {
                let (signs, convex) = (signs.magnitude(), self.is_affine());
                Self { signs, convex, concave: false, strict: false, ..self }.proven()
            }
        }
    }

    pub fn power(self, exponent: f64) -> Option<Self> {
        let (signs, kind) = (Signs::NOT_NEGATIVE, self.kind.with(self.kind));
        let (base, strict) = (self.abs(), self.strict && self.is_affine());
        if exponent == 1.0 {
            Some(self)
        } else if exponent > 1.0 && (exponent % 2.0 == 0.0 || !self.signs.negative) {
            Self { kind, signs, concave: false, strict, ..base? }.proven()
        } else if 0.0 < exponent && exponent < 1.0 && self.nan != Nan::OutsideDomain {
            self.concave_from_zero(signs)
        } else {
            None
        }
    }

    pub fn exp(self) -> Option<Self> {
        let strict = self.strict && self.is_affine();
        Self { signs: Signs::NOT_NEGATIVE, concave: false, strict, ..self }.proven()
    }

    /// A root or logarithm, with a result of these `signs`.
    pub fn concave_from_zero(self, signs: Signs) -> Option<Self> {
        // A logarithm is infinite at 0, and a factor of 0 makes NaN of that.
        let is_partial = self.signs.negative || self.signs.zero && signs.negative;
        let nan = match (is_partial, self.varies) {
            (false, _) => self.nan,
            (true, false) => Nan::EverywhereOrNowhere,
            (true, true) => Nan::OutsideDomain,
        };
        Self { signs, nan, convex: false, strict: self.strict && self.is_affine(), ..self }.proven()
    }

    pub fn max(self, other: Self) -> Option<Self> {
        let both = Some(self.with(other)).filter(|both| both.nan != Nan::OutsideDomain)?;
        let is_floor = |side: Self| {
            !side.signs.negative && (both.kind != Kind::F64 || side.nan == Nan::Nowhere)
        };
        let signs =
            if is_floor(self) || is_floor(other) { Signs::NOT_NEGATIVE } else { both.signs };
        Self { signs, concave: false, ..both }.proven()
    }

    pub fn min(self, other: Self) -> Option<Self> {
        Some(self.negated().max(other.negated())?.negated())
    }

    /// The sum of any number of terms like this one, which is `never_empty` or not.
    pub fn summed(self, never_empty: bool) -> Self {
        let (kind, strict) = (self.kind.with(self.kind), never_empty && self.surely_bends());
        Self { kind, signs: self.signs.or(Signs::ZERO), strict, ..self }
    }

    pub fn cast(self, kind: Kind) -> Option<Self> {
        let keeps_the_value = matches!(
            (self.kind, kind),
            (_, Kind::F64)
                | (Kind::Small | Kind::I64, Kind::I64 | Kind::I128)
                | (Kind::I128, Kind::I128)
        );
        match keeps_the_value {
            true => Some(Self { kind, ..self }),
            false => (!self.varies).then_some(Self::constant(kind, Signs::ANY)),
        }
    }
}
