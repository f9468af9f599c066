//! Times questions one by one.

use std::fmt;
use std::time::Instant;

/// What `work` gives, and how many seconds it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (std::hint::black_box(work()), started.elapsed().as_secs_f64())
}

/// One contender's answers, and its times in microseconds.
pub struct Run<T> {
    pub answers: Vec<T>,
    pub mean: f64,
    pub first: f64,
    slow: f64,
}

impl<T> Run<T> {
    /// `ask` gives an answer and its seconds. The first fifth of the questions only warm up.
    pub fn of<Q>(questions: &[Q], ask: impl FnMut(&Q) -> (T, f64)) -> Self {
        let (answers, seconds): (Vec<T>, Vec<f64>) = questions.iter().map(ask).unzip();
        let mut micros = Vec::from_iter(seconds[seconds.len() / 5..].iter().map(|seconds| 1e6 * seconds));
        micros.sort_by(f64::total_cmp);
        Self {
            answers,
            first: 1e6 * seconds[0],
            mean: micros.iter().sum::<f64>() / micros.len() as f64,
            slow: micros[micros.len() * 99 / 100],
        }
    }
}

impl<T> fmt::Display for Run<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = if self.mean < 1.0 { 2 } else { usize::from(self.mean < 100.0) };
        write!(formatter, "{:.places$} ({:.places$})", self.mean, self.slow)
    }
}
