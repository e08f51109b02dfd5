//! Must-link, cannot-link and assignment constraints on one or two agents.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link<A = usize> {
    Pin { agent: A, part: A },
    Together(A, A),
    Apart(A, A),
}

impl<A> Link<A> {
    pub(crate) fn map<B>(
        self,
        mut agent: impl FnMut(A) -> B,
        part: impl FnOnce(A) -> B,
    ) -> Link<B> {
        match self {
            Self::Pin { agent: a, part: k } => Link::Pin { agent: agent(a), part: part(k) },
            Self::Together(a, b) => Link::Together(agent(a), agent(b)),
            Self::Apart(a, b) => Link::Apart(agent(a), agent(b)),
        }
    }
}
