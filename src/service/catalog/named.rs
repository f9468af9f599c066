//! One name's value, and the one being built to take its place.

use std::collections::BTreeMap;
use std::sync::Arc;

/// A value that a build fills in.
pub(super) trait Cancel {
    /// Stops every build that works on this value.
    fn cancel(&self);
}

/// What one name stands for, as a snapshot.
pub(crate) struct Versions<T> {
    /// What requests see: the value in the store, or else the first one being built.
    pub visible: Arc<T>,
    /// The value being built to replace it.
    pub replacement: Option<Arc<T>>,
}

/// Dropping a value frees its pages, so a caller keeps these until it has let go of its lock.
type Removed<T> = [Option<Arc<T>>; 2];

/// Named values. One that is being built stands beside the stored one until it is promoted.
pub(super) struct NamedValues<T> {
    stored: BTreeMap<String, Arc<T>>,
    pending: BTreeMap<String, Arc<T>>,
}

impl<T: Cancel> NamedValues<T> {
    pub fn new(stored: impl IntoIterator<Item = (String, Arc<T>)>) -> Self {
        Self { stored: stored.into_iter().collect(), pending: BTreeMap::new() }
    }

    pub fn get(&self, name: &str) -> Option<Versions<T>> {
        let mut values = [&self.stored, &self.pending].into_iter().filter_map(|values| values.get(name).cloned());
        Some(Versions { visible: values.next()?, replacement: values.next() })
    }

    /// Every slot, by name.
    pub fn all(&self) -> Vec<Versions<T>> {
        let names: std::collections::BTreeSet<&String> = self.stored.keys().chain(self.pending.keys()).collect();
        names.into_iter().filter_map(|name| self.get(name)).collect()
    }

    pub fn stored(&self) -> &BTreeMap<String, Arc<T>> {
        &self.stored
    }

    pub fn pending(&self) -> &BTreeMap<String, Arc<T>> {
        &self.pending
    }

    /// Starts on `value`. The last request for a name wins, so an earlier build is cancelled.
    pub fn begin(&mut self, name: &str, value: Arc<T>) {
        self.pending.insert(name.to_owned(), value).inspect(|earlier| earlier.cancel());
    }

    pub fn is_pending(&self, name: &str, value: &Arc<T>) -> bool {
        self.pending.get(name).is_some_and(|pending| Arc::ptr_eq(pending, value))
    }

    /// Puts `value` in the stored one's place, and returns that.
    pub fn promote(&mut self, name: &str, value: &Arc<T>) -> Option<Arc<T>> {
        self.abandon(name, value);
        self.stored.insert(name.to_owned(), value.clone()).inspect(|old| old.cancel())
    }

    /// Puts `value` in the place of both the stored one and any that is being built.
    pub fn replace(&mut self, name: &str, value: &Arc<T>) -> Removed<T> {
        let removed = self.remove(name);
        self.stored.insert(name.to_owned(), value.clone());
        removed
    }

    pub fn abandon(&mut self, name: &str, value: &Arc<T>) {
        if self.is_pending(name, value) {
            self.pending.remove(name);
        }
    }

    pub fn remove(&mut self, name: &str) -> Removed<T> {
        let removed = [self.stored.remove(name), self.pending.remove(name)];
        removed.iter().flatten().for_each(|value| value.cancel());
        removed
    }

    pub fn cancel_all(&self) {
        self.stored.values().chain(self.pending.values()).for_each(|value| value.cancel());
    }
}
