//! The commonest questions without JSON, which would take longer than their answers.
//!
//! Each method takes only nodes, and failures that are lists of nodes, pairs and links. For anything else, and in the place of a
//! refusal, it gives `None`. The package then asks in the general way, which says what is wrong.

use lacuna::WhatIf;
use lacuna::question::{
    AdjacencyQuestion, ConnectivityQuestion, DistanceQuestion, FormulaQuestion, Links, Nodes, Question, SupplyQuestion,
    Value,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList, PyString, PyTuple};

use crate::engine::Engine;
use crate::refusal::caught;

type Any<'py> = Bound<'py, PyAny>;
type Ids = Vec<String>;

#[pyclass(frozen, module = "lacuna._native")]
pub struct Quick {
    engine: Engine,
    /// The id of each of the caller's own nodes, unless nodes go by their ids.
    node_ids: Option<Py<PyDict>>,
    /// The id of each link that has a name of the caller's.
    link_ids: Py<PyDict>,
}

fn text(object: &Any<'_>) -> Option<String> {
    object.cast::<PyString>().ok()?.to_str().ok().map(String::from)
}

fn is_usual_node(node: &Any<'_>) -> bool {
    node.is_exact_instance_of::<PyInt>() || node.is_instance_of::<PyString>() || node.is_instance_of::<PyTuple>()
}

/// Gives `take` each item of a list or a tuple. Anything else might be used up by reading it.
fn each<'py>(list: &Any<'py>, take: impl FnMut(Any<'py>) -> Option<()>) -> Option<()> {
    match list.cast::<PyList>() {
        Ok(list) => list.iter().try_for_each(take),
        Err(_) => list.cast::<PyTuple>().ok()?.iter().try_for_each(take),
    }
}

impl Quick {
    fn node(&self, node: &Any<'_>) -> Option<String> {
        match &self.node_ids {
            // A dict takes `True` for 1.
            Some(_) if !is_usual_node(node) && node.extract::<bool>().is_ok() => None,
            Some(ids) => text(&ids.bind(node.py()).get_item(node).ok()??),
            None if node.is_exact_instance_of::<PyInt>() => Some(node.extract::<i64>().ok()?.to_string()),
            None => text(node),
        }
    }

    fn links(&self, item: &Any<'_>) -> Option<Links> {
        let named = |name: &Any<'_>| text(&self.link_ids.bind(item.py()).get_item(name).ok()??);
        if let Ok(selector) = item.cast::<PyDict>() {
            let id = selector.get_item(pyo3::intern!(item.py(), "id")).ok()?.filter(|_| selector.len() == 1)?;
            return named(&id).or_else(|| text(&id)).map(Links::id);
        }
        let end = |position: usize| self.node(&item.get_item(position).ok()?);
        match (item.is_instance_of::<PyTuple>() || item.is_instance_of::<PyList>(), item.len().ok()?) {
            (true, 2) => Some(Links::between(end(0)?, end(1)?)),
            _ => named(item).map(Links::id),
        }
    }

    /// The failures among `keywords`. `other` is given the rest.
    fn what_if<'py>(
        &self,
        keywords: &Bound<'py, PyDict>,
        mut other: impl FnMut(&str, &Any<'py>) -> Option<()>,
    ) -> Option<WhatIf> {
        let mut what_if = self.engine.scenario.clone();
        for (key, value) in keywords {
            match key.cast::<PyString>().ok()?.to_str().ok()? {
                "failed_nodes" => each(&value, |node| {
                    self.node(&node).map(|id| what_if = std::mem::take(&mut what_if).fail_nodes(id))
                }),
                "failed_links" => each(&value, |item| {
                    self.links(&item).map(|links| what_if = std::mem::take(&mut what_if).fail_links(links))
                }),
                "changed_links" | "scenario" | "snap_metres" | "snap_connected" => None,
                name => other(name, &value),
            }?;
        }
        Some(what_if)
    }

    fn answer<Q: Question>(&self, py: Python<'_>, question: &Q, what_if: &WhatIf) -> Option<Q::Reply> {
        py.detach(|| caught(|| self.engine.network().ask(question, what_if)).ok())
    }

    fn ask<Q: Question>(&self, question: &Q, keywords: &Bound<'_, PyDict>) -> Option<Q::Reply> {
        self.answer(keywords.py(), question, &self.what_if(keywords, |_, _| None)?)
    }
}

#[pymethods]
impl Quick {
    #[new]
    fn new(engine: &Engine, node_ids: Option<Py<PyDict>>, link_ids: Py<PyDict>) -> Self {
        Self { engine: engine.clone(), node_ids, link_ids }
    }

    /// Infinity where there is no path.
    fn distance(&self, start: &Any<'_>, end: &Any<'_>, keywords: &Bound<'_, PyDict>) -> Option<f64> {
        let reply = self.ask(&DistanceQuestion::new(self.node(start)?, self.node(end)?), keywords)?;
        Some(reply.distance.unwrap_or(f64::INFINITY))
    }

    /// The distance, and the ids of the nodes and the links, of which there are none where there is no path.
    fn route(&self, start: &Any<'_>, end: &Any<'_>, keywords: &Bound<'_, PyDict>) -> Option<(f64, Ids, Ids)> {
        let mut question = DistanceQuestion::new(self.node(start)?, self.node(end)?);
        question.route = true;
        let reply = self.ask(&question, keywords)?;
        let (nodes, links) = (reply.route?.unwrap_or_default(), reply.route_links?.unwrap_or_default());
        Some((reply.distance.unwrap_or(f64::INFINITY), nodes, links))
    }

    fn adjacent(&self, start: &Any<'_>, end: &Any<'_>, keywords: &Bound<'_, PyDict>) -> Option<bool> {
        Some(self.ask(&AdjacencyQuestion::new(self.node(start)?, self.node(end)?), keywords)?.adjacent)
    }

    /// The count of components, and the size of the largest.
    fn connectivity(&self, keywords: &Bound<'_, PyDict>) -> Option<(u64, u64)> {
        self.ask(&ConnectivityQuestion::default(), keywords).map(|reply| (reply.components, reply.largest))
    }

    /// The count of unsupplied nodes, their load, and the failed load.
    fn supply(&self, keywords: &Bound<'_, PyDict>) -> Option<(u64, f64, f64)> {
        let reply = self.ask(&SupplyQuestion::default(), keywords)?;
        Some((reply.unsupplied, reply.unsupplied_load, reply.failed_load))
    }

    /// `keywords` holds the variables too.
    fn query<'py>(&self, labeling: &str, keywords: &Bound<'py, PyDict>) -> Option<Any<'py>> {
        let (py, mut question) = (keywords.py(), FormulaQuestion::new(labeling));
        let what_if = self.what_if(keywords, |name, value| {
            if !name.starts_with(char::is_uppercase) {
                return self.node(value).map(|id| _ = question.args.insert(name.into(), id.into()));
            }
            let members = question.sets.entry(name.into()).or_default();
            each(value, |node| self.node(&node).map(|id| members.push(Nodes::from(id))))
        })?;
        match self.answer(py, &question, &what_if)?.value {
            Value::Truth(truth) => truth.into_bound_py_any(py).ok(),
            Value::Number(number) => number.into_bound_py_any(py).ok(),
            Value::Decimal(number) => number.to_f64().into_bound_py_any(py).ok(),
            _ => None,
        }
    }
}
