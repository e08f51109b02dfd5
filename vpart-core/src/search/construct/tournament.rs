//! A tournament tree: every node combines its two children, so that the root is the least, the
//! greatest or the sum of all leaves, and changing a leaf takes logarithmic time.

use alloc::vec::Vec;

pub(crate) trait Combined: Copy {
    fn with(self, other: Self) -> Self;
}

/// Keys, of which the least wins.
impl Combined for u128 {
    #[inline]
    fn with(self, other: Self) -> Self {
        self.min(other)
    }
}

#[derive(Clone)]
pub(crate) struct Tournament<T>(Vec<T>);

impl<T: Combined> Tournament<T> {
    /// There must be a leaf.
    pub fn new(leaves: impl Iterator<Item = T> + Clone) -> Self {
        let mut nodes: Vec<T> = leaves.clone().chain(leaves).collect();
        for node in (1..nodes.len() / 2).rev() {
            nodes[node] = nodes[2 * node].with(nodes[2 * node + 1]);
        }
        Self(nodes)
    }

    #[inline]
    pub fn root(&self) -> T {
        self.0[1]
    }

    #[inline]
    pub fn set(&mut self, leaf: usize, mut value: T) {
        let mut node = self.0.len() / 2 + leaf;
        while node > 1 {
            self.0[node] = value;
            value = value.with(self.0[node ^ 1]);
            node /= 2;
        }
        self.0[1] = value;
    }
}
