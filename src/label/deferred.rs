//! Work that pays off only over many questions, and so waits until a few have been asked.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// So many questions are answered without it. Together they cost about what it does.
const UNPREPARED_QUESTIONS: usize = 3;

/// What a scheme works out once for many questions.
pub(crate) trait Prepared: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The most memory that it takes.
    fn bytes(&self) -> usize;
}

/// A place for something [`Prepared`]. One thread fills it, and the others go on without it meanwhile.
#[derive(Default)]
pub(crate) struct Deferred {
    asked: AtomicUsize,
    /// With its bytes.
    value: OnceLock<(Box<dyn Prepared>, usize)>,
}

impl Deferred {
    /// The value, for so many more `questions`. `prepare` is called when enough have been asked. If it fails, which
    /// one bad question can cause, it is called again after 16 times as many.
    #[inline]
    pub fn get<T: Prepared>(&self, questions: usize, prepare: impl FnOnce() -> Option<T>) -> Option<&T> {
        let (value, _) = match self.value.get() {
            Some(value) => value,
            None => {
                let before = self.asked.fetch_add(questions, Relaxed);
                let tries = |asked: usize| (asked / (UNPREPARED_QUESTIONS + 1)).checked_ilog(16);
                if tries(before) == tries(before.saturating_add(questions)) {
                    return None;
                }
                let value = prepare()?;
                let bytes = value.bytes();
                self.value.get_or_init(|| (Box::new(value), bytes))
            }
        };
        (value.as_ref() as &dyn Any).downcast_ref()
    }

    /// Has the next question try again, after `prepare` was interrupted.
    pub fn retry(&self) {
        self.asked.store(UNPREPARED_QUESTIONS, Relaxed);
    }

    pub fn bytes(&self) -> usize {
        self.value.get().map_or(0, |&(_, bytes)| bytes)
    }
}

/// Labelings compare equal whatever they have prepared.
impl PartialEq for Deferred {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Deferred {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Deferred").field("bytes", &self.bytes()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Prepared for u8 {
        fn bytes(&self) -> usize {
            1
        }
    }

    #[test]
    fn it_is_prepared_once_and_not_for_the_first_questions() {
        let deferred = Deferred::default();
        assert_eq!(deferred.get::<u8>(UNPREPARED_QUESTIONS, || panic!("too early")), None);
        assert_eq!(deferred.get::<u8>(1, || None), None);
        assert_eq!((deferred.get::<u8>(1, || panic!("it has failed")), deferred.bytes()), (None, 0));
        assert_eq!(deferred.get::<u8>(58, || panic!("not yet")), None);
        let mut is_tried = false;
        let fail = || {
            is_tried = true;
            None
        };
        assert_eq!(deferred.get::<u8>(1, fail), None);
        assert!(is_tried);
        deferred.retry();
        assert_eq!(deferred.get(1, || Some(7_u8)), Some(&7));
        assert_eq!((deferred.get::<u8>(1, || panic!("again")), deferred.bytes()), (Some(&7), 1));
    }
}
