//! Stacks that are copied in no time, so that the lexer's whole state is a small value to go back to.

use std::hash::Hash;

use indexmap::IndexSet;

/// One of the stacks in a [`Stacks`]. The default is the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Stack(u32);

/// Stacks that share their lower parts. Equal ones are stored once, so a text that opens and closes
/// the same blocks again and again adds nothing.
#[derive(Debug)]
pub(super) struct Stacks<T> {
    /// Stack `n + 1` is entry `n`: its top, and the stack below that.
    entries: IndexSet<(T, Stack), hashbrown::DefaultHashBuilder>,
}

impl<T> Default for Stacks<T> {
    fn default() -> Self {
        Self { entries: IndexSet::default() }
    }
}

impl<T: Copy + Eq + Hash> Stacks<T> {
    pub(super) fn push(&mut self, below: Stack, top: T) -> Stack {
        // The memory limit, which counts `bytes`, comes long before the ids run out.
        Stack(self.entries.insert_full((top, below)).0 as u32 + 1)
    }

    /// The top and the rest, unless it is empty.
    #[inline]
    pub(super) fn pop(&self, stack: Stack) -> Option<(T, Stack)> {
        Some(self.entries[stack.0.checked_sub(1)? as usize])
    }

    /// About the memory that they take, with each entry's hash and its slot in the table.
    pub(super) fn bytes(&self) -> usize {
        self.entries.capacity() * (size_of::<(T, Stack)>() + 2 * size_of::<usize>())
    }
}
