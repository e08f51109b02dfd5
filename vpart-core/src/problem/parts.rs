//! One value per part: a plain array when p is a constant, so that loops over parts unroll.

/// Whether p is known at compile time.
pub trait PartCount {
    /// One `T` per part.
    type Array<T: Copy + Sync>: AsRef<[T]> + AsMut<[T]> + Clone + Sync;

    /// p, if it is a constant.
    const CONSTANT: Option<usize> = None;

    /// `items` as an array, if p is a constant and their number.
    fn view<T: Copy + Sync>(_: &[T]) -> Option<&Self::Array<T>> {
        None
    }

    /// `value` for each of `p` parts.
    fn array<T: Copy + Sync>(p: usize, value: T) -> Self::Array<T>;

    /// `p` again, as a constant where it is one.
    fn count(p: i64) -> i64;
}

/// p is the constant `P`.
#[derive(Debug)]
pub struct Const<const P: usize>;

impl<const P: usize> PartCount for Const<P> {
    type Array<T: Copy + Sync> = [T; P];
    const CONSTANT: Option<usize> = Some(P);

    #[inline(always)]
    fn view<T: Copy + Sync>(items: &[T]) -> Option<&[T; P]> {
        items.try_into().ok()
    }

    #[inline(always)]
    fn array<T: Copy + Sync>(_: usize, value: T) -> [T; P] {
        [value; P]
    }

    #[inline(always)]
    fn count(_: i64) -> i64 {
        P as i64
    }
}

/// p comes from the problem's `params`.
#[cfg(feature = "alloc")]
#[derive(Debug)]
pub struct RunTime;

#[cfg(feature = "alloc")]
impl PartCount for RunTime {
    type Array<T: Copy + Sync> = smallvec::SmallVec<[T; 8]>;

    fn array<T: Copy + Sync>(p: usize, value: T) -> Self::Array<T> {
        smallvec::SmallVec::from_elem(value, p)
    }

    #[inline(always)]
    fn count(p: i64) -> i64 {
        p
    }
}
