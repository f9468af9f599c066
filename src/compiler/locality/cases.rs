//! Moves what a quantifier's body says of far variables out of the quantifier, case by case.
//!
//! If α mentions only far variables, then Σ φ(α) = [α] · Σ φ(true) + [not α] · Σ φ(false). A count near those variables
//! has a case for each value that it can have in this graph.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Aggregate, Binder, NoLocalForm, Rewriter, Rewritten};
use crate::logic::{Clause, ClauseId, Connective, Operator};

/// A condition, and what is left of a body where it holds.
type Case = (ClauseId, ClauseId);

/// The parts of a body that mention the variables of one side only, each with the values that it can have.
struct CaseTerms {
    side: u64,
    all: Vec<(ClauseId, RangeInclusive<i64>)>,
}

impl CaseTerms {
    fn case_count(&self) -> f64 {
        self.all.iter().map(|(_, values)| *values.end() as f64 - *values.start() as f64 + 1.0).product()
    }
}

impl Rewriter<'_> {
    /// A guarded `binder` over `body`, with the `far` variables outside it.
    pub(super) fn by_cases(&mut self, binder: Binder, body: ClauseId, far: u64) -> Rewritten {
        let case_terms = self.fewest_cases(body, &[far])?;
        let cases = self.cases(body, case_terms)?.into_iter().map(|(condition, rest)| {
            let quantified = binder.over(rest, &mut self.clauses);
            match binder.fold {
                Aggregate::Truth(_) => self.clauses.junction(Connective::All, vec![condition, quantified]),
                Aggregate::Sum(_) => self.clauses.binary(Operator::Multiply, [condition, quantified]),
            }
        });
        let cases: Vec<ClauseId> = cases.collect();
        let whole = binder.combine(cases, Connective::Any, &mut self.clauses);
        self.check_depth(whole)
    }

    /// The sum of `body` over `variable`, as counters times clauses about the `far` variables. The
    /// cases may be those of either side.
    pub(super) fn sum_by_cases(&mut self, variable: usize, body: ClauseId, far: u64) -> Rewritten {
        let case_terms = self.fewest_cases(body, &[far, 1 << variable])?;
        let is_by_far = case_terms.side == far;
        let terms = self.cases(body, case_terms)?.into_iter().map(|(condition, rest)| {
            let (factor, counted) = if is_by_far { (condition, rest) } else { (rest, condition) };
            let counter = self.counter(Binder::sum(variable), counted);
            self.clauses.binary(Operator::Multiply, [factor, counter])
        });
        let terms: Vec<ClauseId> = terms.collect();
        Ok(self.clauses.sum(&terms))
    }

    /// Of the case terms on any of the `sides`, with or without `large`, those that make the fewest cases.
    fn fewest_cases(&mut self, body: ClauseId, sides: &[u64]) -> Result<CaseTerms, NoLocalForm> {
        let choices = sides.iter().flat_map(|&side| [(side, true), (side, false)]);
        let choices = choices.map(|(side, large)| self.case_terms(vec![body], side, large));
        let cost =
            |choice: &Result<CaseTerms, NoLocalForm>| choice.as_ref().map_or(f64::INFINITY, CaseTerms::case_count);
        choices.min_by(|one, other| cost(one).total_cmp(&cost(other))).unwrap_or(Err(NoLocalForm::TooLarge))
    }

    /// The case terms in `clauses`, each before those that it contains. With `large`, any formula can be one; otherwise
    /// only an atom or a quantifier.
    fn case_terms(&mut self, mut clauses: Vec<ClauseId>, side: u64, large: bool) -> Result<CaseTerms, NoLocalForm> {
        let (mut found, mut seen) = (BTreeSet::new(), FxHashSet::default());
        while let Some(id) = clauses.pop() {
            let (bound, clause) = (self.bound(id), &self.clauses[id]);
            let is_whole = large && bound & !side == 0 && !clause.is_number();
            match clause {
                _ if bound & side == 0 || !seen.insert(id) => {}
                Clause::Junction { .. } | Clause::Binary { .. } if !is_whole => clauses.extend(clause.parts()),
                _ => _ = found.insert(id),
            }
        }
        let all = found.into_iter().rev().map(|case_term| Ok((case_term, self.values(case_term)?)));
        Ok(CaseTerms { side, all: all.collect::<Result<_, _>>()? })
    }

    /// Conditions on the `case_terms` of which exactly one holds, each with what is then left of `body`.
    fn cases(&mut self, body: ClauseId, case_terms: CaseTerms) -> Result<Vec<Case>, NoLocalForm> {
        let (side, always) = (case_terms.side, self.clauses.truth(true));
        let cases = self.refine(vec![(always, body)], case_terms)?;
        // A junction that was a case term may have been merged into a larger one before it was replaced.
        let remaining = self.case_terms(cases.iter().map(|&(_, rest)| rest).collect(), side, false)?;
        self.refine(cases, remaining)
    }

    fn refine(&mut self, mut cases: Vec<Case>, CaseTerms { side, all }: CaseTerms) -> Result<Vec<Case>, NoLocalForm> {
        for (case_term, values) in all {
            let mut by_rest: IndexMap<ClauseId, Vec<ClauseId>> = IndexMap::new();
            for (so_far, body) in cases {
                let mut outcomes: IndexMap<ClauseId, Vec<ClauseId>> = IndexMap::new();
                for value in values.clone() {
                    let mut replaced = FxHashMap::from_iter([(case_term, self.clauses.add(Clause::Constant(value)))]);
                    let rest = self.replace(body, side, &mut replaced)?;
                    outcomes.entry(rest).or_default().push(self.has_value(case_term, value));
                }
                let matters = outcomes.len() > 1;
                for (rest, conditions) in outcomes {
                    let condition = matters.then(|| self.clauses.junction(Connective::Any, conditions));
                    let both = self.clauses.junction(Connective::All, condition.into_iter().chain([so_far]).collect());
                    by_rest.entry(rest).or_default().push(both);
                }
            }
            let merged = by_rest.into_iter().map(|(rest, conditions)| {
                let condition = self.clauses.junction(Connective::Any, conditions);
                Ok((self.check_depth(condition)?, rest))
            });
            cases = merged.collect::<Result<_, _>>()?;
        }
        Ok(cases)
    }

    fn has_value(&mut self, case_term: ClauseId, value: i64) -> ClauseId {
        match value {
            _ if self.clauses[case_term].is_number() => self.clauses.compare(case_term, Operator::Equal, value),
            0 => self.clauses.negation(case_term),
            _ => case_term,
        }
    }

    /// A clause with the `replaced` parts on one `side`, as far as they stand outside all quantifiers.
    fn replace(&mut self, id: ClauseId, side: u64, replaced: &mut FxHashMap<ClauseId, ClauseId>) -> Rewritten {
        self.step()?;
        if let Some(&known) = replaced.get(&id) {
            return Ok(known);
        }
        let clause = self.clauses[id].clone();
        if self.bound(id) & side == 0 || !matches!(clause, Clause::Junction { .. } | Clause::Binary { .. }) {
            return Ok(id);
        }
        let parts = clause.parts().iter().map(|&part| self.replace(part, side, replaced)).collect::<Result<_, _>>()?;
        let result = self.clauses.with_parts(&clause, parts);
        replaced.insert(id, result);
        Ok(result)
    }

    /// Bounds on the value of `clause`.
    fn values(&mut self, clause: ClauseId) -> Result<RangeInclusive<i64>, NoLocalForm> {
        self.step()?;
        match self.clauses[clause] {
            Clause::Constant(value) => Ok(value..=value),
            Clause::Amount { amount, .. } => {
                let most = i64::MAX >> (63 - amount.digits);
                Ok(-most..=most)
            }
            Clause::Count { guard: Some(guard), body, .. } => {
                let nodes = (self.bounds.ball)(guard.hops) as i64 * i64::from(guard.anchors.count_ones());
                let (least, most) = self.values(body)?.into_inner();
                Ok(least.min(0).saturating_mul(nodes)..=most.max(0).saturating_mul(nodes))
            }
            Clause::Binary { operator: Operator::Remainder, parts } => Ok(0..=*self.values(parts[1])?.end()),
            Clause::Binary { operator, parts } if operator.is_arithmetic() => {
                let ((a, b), (c, d)) = (self.values(parts[0])?.into_inner(), self.values(parts[1])?.into_inner());
                let corners = [(a, c), (a, d), (b, c), (b, d)].map(|(left, right)| operator.apply(left, right));
                let corners: Vec<i64> = corners.into_iter().collect::<Option<_>>().ok_or(NoLocalForm::TooLarge)?;
                Ok(corners.iter().copied().fold(i64::MAX, i64::min)..=corners.into_iter().fold(i64::MIN, i64::max))
            }
            ref other if other.is_number() => Err(NoLocalForm::UnboundedCount),
            _ => Ok(0..=1),
        }
    }
}
