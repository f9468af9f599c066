//! The Rust side of `benches/package.py`: the time of one distance question, made from ids as a caller would make it.
//!
//! It takes a graph's file. Each line of its input is a round: as JSON, whether to give routes, and a list of
//! `[start, end, failed nodes]`. For each round it prints the mean seconds of a question, and the sum of the distances.

use std::error::Error;
use std::time::Instant;

use lacuna::question::DistanceQuestion;
use lacuna::{Network, Scheme, WhatIf};

fn main() -> Result<(), Box<dyn Error>> {
    let mut network = Network::read(std::env::args().nth(1).ok_or("name a graph's file")?)?;
    network.build([Scheme::Distance])?;
    for round in std::io::stdin().lines() {
        let (with_route, questions): (bool, Vec<(String, String, Vec<String>)>) = serde_json::from_str(&round?)?;
        let (began, mut sum) = (Instant::now(), 0.0);
        for (start, end, failed) in &questions {
            let what_if = failed.iter().fold(WhatIf::new(), WhatIf::fail_nodes);
            let mut question = DistanceQuestion::new(start, end);
            question.route = with_route;
            sum += network.ask(&question, &what_if)?.distance.unwrap_or(0.0);
        }
        println!("{} {sum}", began.elapsed().as_secs_f64() / questions.len() as f64);
    }
    Ok(())
}
