//! Whether a declared struct is `Sync`, found out without asking that of it.

/// Work that evaluates a problem, and can do so from several threads only if that is `Sync`.
pub trait Sharing<Pr: ?Sized> {
    /// Its result.
    type Output;

    /// Does it on this thread.
    fn alone(self) -> Self::Output;

    /// Does it on as many threads as it may.
    fn shared(self, problem: &Pr) -> Self::Output
    where
        Pr: Sync;
}

/// Picks one of those for a concrete problem, as `checked` picks an operator. So enabling
/// threads puts no new bound on anyone's `params`.
pub struct Threads<'a, Pr>(pub &'a Pr);

impl<Pr: Sync> Threads<'_, Pr> {
    /// For a problem that is `Sync`.
    pub fn share<W: Sharing<Pr>>(self, work: W) -> W::Output {
        work.shared(self.0)
    }
}

/// For a problem that is not `Sync`.
pub trait Unshared<Pr>: Sized {
    /// Does `work` on this thread.
    fn share<W: Sharing<Pr>>(self, work: W) -> W::Output {
        work.alone()
    }
}

impl<Pr> Unshared<Pr> for Threads<'_, Pr> {}
