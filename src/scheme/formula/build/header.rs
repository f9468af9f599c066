//! Writes a header, field for field as [`Header::parse`] reads it.

use crate::error::Error;
use crate::label::build::{BitWriter, Head, LabelingBuilder};
use crate::label::{FRAME_BYTES, LabelSet, Labeling};
use crate::logic::{
    Atom, Avoided, Clause, Connective, Goal, LinkFacts, Measure, Metric, NO_WAY, Precision, Residual, ResidualSum,
    Spacing,
};
use crate::scheme::build::Job;
use crate::scheme::formula::header::{Header, MAX_BYTES, Method};

fn too_many_counters() -> Error {
    let cause = "the header's counters take more than 1 MiB. Nest fewer quantifiers, or use the cover `whole`";
    Error::over_budget(cause.to_owned())
}

impl Header {
    /// The labeling that has this header, and the labels in `labels`.
    pub(super) fn finish(
        &self,
        job: Job<'_>,
        labels: LabelingBuilder,
        cause: impl FnOnce() -> String,
    ) -> Result<Labeling, Error> {
        let set = labels.into_part().set;
        job.check_length(set.label_lengths().max().unwrap_or(0), cause)?;
        self.labeling(job, set)
    }

    /// The labeling that has this header and these `labels`. It has no fingerprint, and no labels of links.
    pub(super) fn labeling(&self, job: Job<'_>, labels: LabelSet) -> Result<Labeling, Error> {
        let head = Head {
            format: self.format,
            fingerprint: [0; 5],
            header: self.checked_body()?,
            link_values: Default::default(),
        };
        Ok(Labeling::new(job.graph.ids.clone(), None, head, labels))
    }

    /// Its bytes without the frame.
    pub(super) fn checked_body(&self) -> Result<Vec<u8>, Error> {
        Some(self.body()).filter(|body| body.len() <= MAX_BYTES).ok_or_else(too_many_counters)
    }

    /// Adds `shares` to the counters' `totals`, unless they outgrow a header.
    pub(super) fn count(totals: &mut [ResidualSum], shares: impl IntoIterator<Item = Residual>) -> Result<(), Error> {
        totals.iter_mut().zip(shares).for_each(|(total, share)| total.add(share, 1));
        if totals.iter().map(|total| total.size).sum::<usize>() <= MAX_BYTES {
            Ok(())
        } else {
            Err(too_many_counters())
        }
    }

    /// A `radius` as a document gives it. With `distance` it is no count of hops.
    pub(super) fn in_hops(&self, radius: u32) -> Option<u32> {
        (self.program.spacing == Spacing::Hops).then_some(radius)
    }

    /// Its bytes, frame included.
    pub(super) fn length(&self) -> usize {
        FRAME_BYTES + self.body().len()
    }

    fn body(&self) -> Vec<u8> {
        let (mut out, program) = (BitWriter::default(), &self.program);
        match self.method {
            Method::QuantifierFree => out.number(0),
            Method::Whole => out.number(1),
            Method::Balls { influence } => {
                out.number(2);
                out.wide(influence.into());
            }
            Method::Clusters => out.number(3),
        }
        out.bit(self.directed);
        out.bit(self.failures);
        out.list(&program.arguments, |out, name| out.list(name.as_bytes(), |out, &byte| out.field(byte.into(), 8)));
        out.number(program.node_tests);
        out.number(program.link_tests);
        out.bit(program.is_term);
        out.number(program.places as usize);
        out.list(&program.weighed, |out, &kind| out.number(kind));
        if let Spacing::Weighted { hop, unit } = program.spacing {
            out.wide(hop.into());
            out.wide(unit);
        }
        out.number(program.clauses.len());
        program.clauses.iter().enumerate().for_each(|(earlier, clause)| write_clause(&mut out, earlier, clause));
        self.baselines.iter().enumerate().for_each(|(earlier, baseline)| write_residual(&mut out, earlier, baseline));
        out.finish()
    }

    pub(in crate::scheme::formula) fn write_link(&self, link: &LinkFacts, out: &mut BitWriter) {
        for kind in 0..=self.program.link_tests {
            let ways = link.kinds.0 >> (2 * kind) & 0b11;
            if self.directed {
                out.field(ways, 2);
            } else if kind > 0 {
                out.bit(ways != 0);
            }
        }
        for slot in 0..self.program.weighed.len() {
            // No way is written as 0.
            let [forth, back] = link.lengths.get(slot).unwrap_or(&[NO_WAY; 2]).map(|length| length.wrapping_add(1));
            out.wide(forth);
            if self.directed {
                out.bit(back != forth);
            }
            if back != forth {
                out.wide(back);
            }
        }
    }
}

fn write_residual(out: &mut BitWriter, earlier: usize, residual: &Residual) {
    match residual {
        Residual::Known(value) => {
            out.number(0);
            out.signed(*value);
        }
        Residual::Counter(position) => {
            out.number(1);
            out.index(*position, earlier);
        }
        Residual::Binary(operator, parts) => {
            out.number(2);
            out.number(*operator as usize);
            parts.iter().for_each(|part| write_residual(out, earlier, part));
        }
        Residual::Junction(connective, parts) => {
            out.number(3);
            out.bit(*connective == Connective::All);
            out.list(parts, |out, part| write_residual(out, earlier, part));
        }
        Residual::Sum(terms) => {
            out.number(4);
            out.list(terms, |out, (term, times)| {
                write_residual(out, earlier, term);
                out.signed(*times);
            });
        }
        Residual::Overflow => out.number(5),
    }
}

fn write_clause(out: &mut BitWriter, earlier: usize, clause: &Clause) {
    match clause {
        Clause::Literal { atom, holds } => {
            out.number(0);
            out.bit(*holds);
            write_atom(out, *atom);
        }
        Clause::Junction { connective, parts } => {
            out.number(1);
            out.bit(*connective == Connective::All);
            out.number(parts.len());
        }
        Clause::OverNodes { connective, variable, .. } | Clause::OverSets { connective, variable, .. } => {
            out.number(if matches!(clause, Clause::OverNodes { .. }) { 2 } else { 3 });
            out.bit(*connective == Connective::All);
            out.number(*variable);
        }
        Clause::Constant(value) => {
            out.number(4);
            out.signed(*value);
        }
        Clause::Binary { operator, .. } => {
            out.number(5);
            out.number(*operator as usize);
        }
        Clause::Counter(_) => out.number(6),
        Clause::Amount { node, amount } => {
            [9, *node, amount.first, amount.digits].into_iter().for_each(|number| out.number(number))
        }
        Clause::Search(search) => {
            out.number(8);
            out.bit(search.goal == Goal::Cover);
            out.number(search.picks);
            out.wide(search.most);
            out.wide(search.hops.into());
            out.number(search.variable);
        }
        Clause::Count { first, arity, precision, .. } => {
            [7, *first, *arity].into_iter().for_each(|number| out.number(number));
            out.bit(*precision == Precision::EXACT);
            if *precision != Precision::EXACT {
                out.wide(precision.threshold);
                out.wide(precision.period);
            }
        }
    }
    if let Clause::OverNodes { guard, .. } | Clause::Count { guard, .. } = clause {
        out.bit(guard.is_some());
        guard.iter().flat_map(|guard| [guard.anchors, guard.hops.into()]).for_each(|number| out.wide(number));
    }
    clause.parts().iter().for_each(|part| out.number(earlier - 1 - part));
}

fn write_atom(out: &mut BitWriter, atom: Atom) {
    let (numbers, wide) = match atom {
        Atom::Link { from, to, kinds } => (vec![0, from, to], Some(kinds.0)),
        Atom::Member { node, set } => (vec![1, node, set], None),
        Atom::Same(one, other) => (vec![2, one, other], None),
        Atom::Passes { node, test } => (vec![3, node, test], None),
        Atom::Path { from, to, metric: Metric { kind, measure }, bound, without } => match (measure, without) {
            (Measure::Hops, _) if kind == 0 => (vec![4, from, to], Some(bound)),
            (Measure::Hops, _) => (vec![5, from, to, kind], Some(bound)),
            (Measure::Weight(slot), _) => (vec![6, from, to, slot], Some(bound)),
            (Measure::Reach, None) => (vec![7, from, to, kind, 0], None),
            (Measure::Reach, Some(Avoided::Variable(variable))) => (vec![7, from, to, kind, 1, variable], None),
            (Measure::Reach, Some(Avoided::Passing(test))) => (vec![7, from, to, kind, 2, test], None),
        },
    };
    numbers.into_iter().for_each(|number| out.number(number));
    wide.into_iter().for_each(|wide| out.wide(wide));
}
