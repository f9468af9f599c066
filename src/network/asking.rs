//! Asks a network one question, or many on all cores.

use rayon::prelude::*;

use super::{Network, thread_pool};
use crate::budget::{Phase, Progress};
use crate::error::Error;
use crate::question::what_if::WhatIf;
use crate::question::{Context, Limits, Question};

impl Network {
    /// The answer to a [question](crate::question), for the network as `what_if` leaves it.
    ///
    /// ```
    /// use lacuna::question::ConnectivityQuestion;
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::from_links([("a", "b", 1.0), ("b", "c", 1.0)], false)?;
    /// network.build([Scheme::Connectivity])?;
    /// let reply = network.ask(&ConnectivityQuestion::default(), &WhatIf::new().fail_nodes("b"))?;
    /// assert_eq!(reply.components, 2);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it names a node or a link that is not there, its labeling is not built, or it would take too much work.
    pub fn ask<Q: Question>(&self, question: &Q, what_if: &WhatIf) -> Result<Q::Reply, Error> {
        self.ask_with_progress(question, what_if, &Progress::default())
    }

    /// The same, where another thread can watch and cancel it.
    ///
    /// # Errors
    /// Also if it is cancelled.
    pub fn ask_with_progress<Q: Question>(
        &self,
        question: &Q,
        what_if: &WhatIf,
        progress: &Progress,
    ) -> Result<Q::Reply, Error> {
        Context::new(Some(self), what_if, &Limits::LOCAL, progress).answer(question)
    }

    /// The answers to many `questions` in their order, worked out on all cores. `what_if` is prepared once for all of them.
    ///
    /// ```
    /// use lacuna::question::DistanceQuestion;
    /// use lacuna::{Network, Progress, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Distance])?;
    /// let questions = ["Vienna", "Frankfurt"].map(|end| DistanceQuestion::new("London", end));
    /// let replies = network.ask_all(&questions, &WhatIf::new().fail_nodes("Frankfurt"), &Progress::default())?;
    /// assert_eq!([replies[0].distance, replies[1].distance], [Some(1430.0), None]);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If any question is refused, or the work is cancelled.
    pub fn ask_all<Q: Question>(
        &self,
        questions: &[Q],
        what_if: &WhatIf,
        progress: &Progress,
    ) -> Result<Vec<Q::Reply>, Error> {
        let (scenario, unwatched) = (self.scenario(what_if.clone())?, progress.unwatched());
        progress.begin(Phase::Answering, questions.len());
        let ask = |question| {
            let reply = self.ask_with_progress(question, &scenario, &unwatched)?;
            Ok(progress.advance(1).map(|()| reply)?)
        };
        thread_pool(0)?.install(|| questions.par_iter().map(ask).collect())
    }

    /// Checks `what_if` against this network, and makes it a [scenario](WhatIf::into_scenario).
    ///
    /// ```
    /// use lacuna::{Code, Network, WhatIf};
    ///
    /// let refusal = Network::read("examples/backbone.json")?.scenario(WhatIf::new().fail_nodes("Atlantis")).unwrap_err();
    /// assert_eq!(refusal.code(), Code::UnknownNode);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it names a node or a link that is not there.
    pub fn scenario(&self, what_if: WhatIf) -> Result<WhatIf, Error> {
        what_if.refuse_name()?;
        // A bundle of version 1 has no directory, so there each question finds the fault.
        if what_if.has_lists() && self.directory.is_ok() {
            Context::new(Some(self), &what_if, &Limits::LOCAL, &Progress::default()).check_what_if()?;
        }
        Ok(what_if.into_scenario())
    }
}
