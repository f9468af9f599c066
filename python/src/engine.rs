//! A network under a scenario, which takes and gives JSON.

use std::path::PathBuf;
use std::sync::Arc;

use lacuna::json::{Asked, SolveRequest, from_json};
use lacuna::question::{
    AdjacencyQuestion, CheckQuestion, ConnectivityQuestion, CutQuestion, DistanceQuestion, FormulaQuestion,
    ImpactQuestion, LinksQuestion, NearestQuestion, NodeRef, NodesQuestion, Question, RankQuestion, SupplyQuestion,
};
use lacuna::{Edit, Error, ImportOptions, Network, Progress, WhatIf};
use parking_lot::Mutex;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyByteArray, PyBytes};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::labeling::LabelingRequest;
use crate::matrix;
use crate::refusal::caught;
use crate::running::{Report, run};

#[pyclass(frozen, module = "lacuna._native")]
#[derive(Clone)]
pub struct Engine {
    /// The latest version, which all its scenarios share. A change is made to a clone, so questions never wait for one.
    latest: Arc<Mutex<Arc<Network>>>,
    pub scenario: WhatIf,
}

/// The body of a request that has only failures.
#[derive(Deserialize)]
struct NoQuestion {}

/// The ends of many paths, pair by pair.
#[derive(Deserialize)]
struct Pairs {
    from: Vec<NodeRef>,
    to: Vec<NodeRef>,
}

impl From<Network> for Engine {
    fn from(network: Network) -> Self {
        Self { latest: Arc::new(Mutex::new(network.into())), scenario: WhatIf::new() }
    }
}

impl Engine {
    pub fn network(&self) -> Arc<Network> {
        self.latest.lock().clone()
    }

    fn parse<Q: DeserializeOwned>(&self, body: &str) -> Result<(Q, WhatIf), Error> {
        let Asked { question, what_if } = from_json(body.as_bytes())?;
        Ok((question, what_if.on_top_of(&self.scenario)))
    }

    fn answer<Q: Question + DeserializeOwned>(&self, body: &str, progress: &Progress) -> Result<String, Error> {
        let (question, what_if) = self.parse::<Q>(body)?;
        let reply = self.network().ask_with_progress(&question, &what_if, progress)?;
        Ok(serde_json::to_string(&reply).expect("every reply is JSON"))
    }

    /// Makes what `work` leaves of a clone the latest version. The package makes one change at a time.
    fn change(
        &self,
        py: Python<'_>,
        report: Report<'_>,
        work: impl FnOnce(&mut Network, &Progress) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<()> {
        let mut network = Network::clone(&self.network());
        let changed = run(py, report, move |progress| work(&mut network, progress).map(|()| network))?;
        let earlier = std::mem::replace(&mut *self.latest.lock(), changed.into());
        py.detach(|| drop(earlier));
        Ok(())
    }
}

/// The bytes of an array of floats, with infinity where there is no path.
fn floats(distances: impl IntoIterator<Item = Option<f64>>) -> Vec<u8> {
    distances.into_iter().flat_map(|distance| distance.unwrap_or(f64::INFINITY).to_ne_bytes()).collect()
}

#[pymethods]
impl Engine {
    #[staticmethod]
    fn read(
        py: Python<'_>,
        links: PyBackedBytes,
        nodes: Option<PyBackedBytes>,
        options: String,
        report: Report<'_>,
    ) -> PyResult<Self> {
        run(py, report, move |_| {
            let options: ImportOptions = from_json(options.as_bytes())?;
            Network::from_bytes(&links, nodes.as_deref(), &options).map(Self::from)
        })
    }

    #[staticmethod]
    fn from_bundles(py: Python<'_>, files: Vec<PyBackedBytes>) -> PyResult<Self> {
        run(py, None, move |_| Network::from_bundles(files).map(Self::from))
    }

    #[staticmethod]
    fn from_snapshot(py: Python<'_>, snapshot: PyBackedBytes) -> PyResult<Self> {
        run(py, None, move |_| Network::from_snapshot(&snapshot).map(Self::from))
    }

    fn snapshot<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let network = self.network();
        Ok(PyBytes::new(py, &run(py, None, move |_| network.snapshot())?))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let network = self.network();
        run(py, None, move |_| network.save(path))
    }

    /// The fields of a graph's document that a network in memory has. Those of the graph are null for a bundle.
    fn describe(&self, py: Python<'_>) -> String {
        let network = self.network();
        py.detach(|| {
            let document = serde_json::json!({
                "nodes": network.nodes().len(),
                "links": network.links().ok().map(|links| links.len()),
                "directed": network.is_directed().ok(),
                "weight_unit": network.weight_unit(),
            });
            document.to_string()
        })
    }

    fn warnings(&self) -> Vec<String> {
        self.network().warnings().to_vec()
    }

    fn labelings(&self) -> Vec<String> {
        self.network().labeling_names().map(String::from).collect()
    }

    /// The same network, under its own scenario and the failures in `body`.
    fn scenario(&self, py: Python<'_>, body: String) -> PyResult<Self> {
        let engine = self.clone();
        run(py, None, move |_| {
            let (NoQuestion {}, what_if) = engine.parse(&body)?;
            Ok(Self { scenario: engine.network().scenario(what_if)?, ..engine })
        })
    }

    /// The reply to `body` at the HTTP `route`. A decoder's budget ends it within seconds, so it needs no thread.
    fn ask(&self, py: Python<'_>, route: &str, body: String, report: Report<'_>) -> PyResult<String> {
        let (answer, is_long): (fn(&Self, &str, &Progress) -> _, _) = match route {
            "adjacency" => (Self::answer::<AdjacencyQuestion>, false),
            "distance" => (Self::answer::<DistanceQuestion>, false),
            "connectivity" => (Self::answer::<ConnectivityQuestion>, false),
            "supply" => (Self::answer::<SupplyQuestion>, false),
            "query" => (Self::answer::<FormulaQuestion>, false),
            "nearest" => (Self::answer::<NearestQuestion>, true),
            "impact" => (Self::answer::<ImpactQuestion>, true),
            "rank" => (Self::answer::<RankQuestion>, true),
            "check" => (Self::answer::<CheckQuestion>, true),
            "cut" => (Self::answer::<CutQuestion>, true),
            "solve" => (Self::answer::<SolveRequest>, true),
            "nodes" => (Self::answer::<NodesQuestion>, true),
            "links" => (Self::answer::<LinksQuestion>, true),
            _ => return Err(PyValueError::new_err(format!("there is no route `{route}`"))),
        };
        if !is_long {
            return py.detach(|| caught(|| answer(self, &body, &Progress::default())));
        }
        let engine = self.clone();
        run(py, report, move |progress| answer(&engine, &body, progress))
    }

    /// A float for each pair of the lists `from` and `to` in `body`.
    fn distances<'py>(&self, py: Python<'py>, body: String, report: Report<'_>) -> PyResult<Bound<'py, PyByteArray>> {
        let engine = self.clone();
        let bytes = run(py, report, move |progress| {
            let (Pairs { from, to }, what_if) = engine.parse(&body)?;
            let questions = Vec::from_iter(from.into_iter().zip(to).map(|(from, to)| DistanceQuestion::new(from, to)));
            let replies = engine.network().ask_all(&questions, &what_if, progress)?;
            Ok(floats(replies.into_iter().map(|reply| reply.distance)))
        })?;
        Ok(PyByteArray::new(py, &bytes))
    }

    /// The floats of a matrix, row by row, and how many rows it has.
    fn matrix<'py>(
        &self,
        py: Python<'py>,
        body: String,
        report: Report<'_>,
    ) -> PyResult<(Bound<'py, PyByteArray>, usize)> {
        let engine = self.clone();
        let (bytes, count) = run(py, report, move |progress| {
            let (question, what_if) = engine.parse(&body)?;
            let rows = matrix::in_blocks(&engine.network(), &question, &what_if, progress)?;
            let count = rows.len();
            Ok((floats(rows.into_iter().flatten()), count))
        })?;
        Ok((PyByteArray::new(py, &bytes), count))
    }

    /// Builds the labeling of each name and request, or none of them.
    fn build(&self, py: Python<'_>, requests: Vec<(String, String)>, report: Report<'_>) -> PyResult<()> {
        self.change(py, report, move |network, progress| {
            let options =
                |(name, body): (_, String)| Ok(from_json::<LabelingRequest>(body.as_bytes())?.into_options(name));
            let labelings = requests.into_iter().map(options).collect::<Result<Vec<_>, Error>>()?;
            network.build_with_progress(&labelings, progress)
        })
    }

    fn remove_labeling(&self, py: Python<'_>, name: String) -> PyResult<()> {
        self.change(py, None, move |network, _| network.remove_labeling(&name))
    }

    fn edit(&self, py: Python<'_>, body: String, report: Report<'_>) -> PyResult<()> {
        self.change(py, report, move |network, progress| {
            network.edit_with_progress(&from_json(body.as_bytes())?, progress)
        })
    }

    fn set_weights(&self, py: Python<'_>, table: &[u8], report: Report<'_>) -> PyResult<()> {
        let edit = Edit::weights(table);
        self.change(py, report, move |network, progress| network.edit_with_progress(&edit, progress))
    }

    /// With no `table`, removes it.
    fn set_relation(&self, py: Python<'_>, name: &str, table: Option<&[u8]>) -> PyResult<()> {
        let edit =
            table.map_or_else(|| Edit::new().remove_relation(name), |table| Edit::new().set_relation(name, table));
        self.change(py, None, move |network, progress| network.edit_with_progress(&edit, progress))
    }
}
