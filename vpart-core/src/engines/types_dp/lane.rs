//! The (min, +) and (min, max) semirings, on each number type that a vector's lanes can have.
//! Scores are minimized, and integer scores are never negative.

pub(super) trait Lane: Copy + PartialOrd + Send + Sync {
    /// The score of a cell that no entry reaches. Adding any score to it neither overflows nor
    /// brings it lower.
    const UNREACHED: Self;

    /// No score is lower.
    const LEAST: Self;

    fn plus(self, other: Self) -> Self;

    /// The sum if `SUM`, or else the larger.
    #[inline(always)]
    fn combine<const SUM: bool>(self, other: Self) -> Self {
        match SUM {
            true => self.plus(other),
            false if self < other => other,
            false => self,
        }
    }

    #[inline(always)]
    fn is_reached(self) -> bool {
        self < Self::UNREACHED
    }
}

macro_rules! integer_lanes {
    ($($Integer:ty)*) => {$(
        impl Lane for $Integer {
            const UNREACHED: Self = Self::MAX / 2;
            const LEAST: Self = 0;

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
        }
    )*};
}

integer_lanes!(i16 i32 i64 i128);

impl Lane for f64 {
    const UNREACHED: Self = f64::INFINITY;
    const LEAST: Self = f64::NEG_INFINITY;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
}
