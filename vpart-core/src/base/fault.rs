//! The ways in which a closure can fail.

/// Why a closure has no value. It is small because inner loops return it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A result does not fit its type.
    Overflow {
        /// Whether the type is signed.
        signed: bool,
        /// The width of the type.
        bits: u8,
    },
    /// An integer was divided by zero.
    DivisionByZero,
    /// An integer root or logarithm got an argument outside its domain.
    Domain,
    /// A cost is NaN.
    NotANumber,
    /// [`Fault::DivisionByZero`] where nothing excludes empty parts, the usual cause.
    DivisionByZeroWithoutSizes,
    /// The same for [`Fault::NotANumber`].
    NotANumberWithoutSizes,
    /// A `Sizes` outgrew its inline room in a build without `alloc`.
    TooManyRanges,
}

impl Fault {
    /// The same fault in a problem whose parts may be empty.
    pub(crate) const fn without_sizes(self) -> Self {
        match self {
            Self::DivisionByZero => Self::DivisionByZeroWithoutSizes,
            Self::NotANumber => Self::NotANumberWithoutSizes,
            other => other,
        }
    }
}
