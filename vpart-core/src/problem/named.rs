//! Named attributes. Sums stay plain arrays, so that patterns and the user's functions work on
//! them, and `x.weight` becomes `base(&x).named(|row| Field { weight: row[0] }).weight`. Any other
//! type with a field of that name passes through, as in [`crate::problem::checked`].

/// The expression to the left of `.weight`.
pub struct Base<'a, A: ?Sized, const D: usize>(&'a A);

/// Wraps the base of a field access, in a problem with `D` attributes.
#[inline(always)]
pub fn base<A: ?Sized, const D: usize>(value: &A) -> Base<'_, A, D> {
    Base(value)
}

/// One value per attribute, behind any number of references.
pub trait PerAttribute<const D: usize> {
    fn row(&self) -> &[i64; D];
}

impl<const D: usize> PerAttribute<D> for [i64; D] {
    #[inline(always)]
    fn row(&self) -> &[i64; D] {
        self
    }
}

impl<A: PerAttribute<D>, const D: usize> PerAttribute<D> for &A {
    #[inline(always)]
    fn row(&self) -> &[i64; D] {
        (**self).row()
    }
}

impl<A: PerAttribute<D>, const D: usize> Base<'_, A, D> {
    #[inline(always)]
    pub fn named<F>(self, field: impl FnOnce(&[i64; D]) -> F) -> F {
        field(self.0.row())
    }
}

/// Hands back a base that is no row of sums.
pub trait PlainBase<'a, A: ?Sized, const D: usize> {
    /// The base.
    fn named<F>(self, field: impl FnOnce(&[i64; D]) -> F) -> &'a A;
}

impl<'a, A: ?Sized, const D: usize> PlainBase<'a, A, D> for Base<'a, A, D> {
    #[inline(always)]
    fn named<F>(self, _: impl FnOnce(&[i64; D]) -> F) -> &'a A {
        self.0
    }
}
