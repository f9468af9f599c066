//! From a file to answers: `cargo run --example what_if`.

use lacuna::question::{ConnectivityQuestion, DistanceQuestion, FormulaQuestion, Links};
use lacuna::{Error, LabelingOptions, Network, Scheme, WhatIf};

fn main() -> Result<(), Error> {
    let mut network = Network::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/backbone.json"))?;
    network.build([Scheme::Connectivity, Scheme::Distance])?;
    network.build([LabelingOptions::formula("dual-homed", r#"count(z: adj(x, z) and z.role = "core") >= 2"#)])?;

    let storm = WhatIf::new().fail_nodes("Frankfurt").fail_links(Links::between("London", "Dublin"));
    for (name, what_if) in [("today", WhatIf::new()), ("in the storm", storm)] {
        println!("{name}:");

        let mut path = DistanceQuestion::new("London", "Vienna");
        path.route = true;
        let reply = network.ask(&path, &what_if)?;
        match reply.distance.zip(reply.route.flatten()) {
            Some((distance, route)) => println!("  London to Vienna is {distance} km: {}", route.join(", ")),
            None => println!("  no path leads from London to Vienna"),
        }

        let mut components = ConnectivityQuestion::default();
        components.cut_off = true;
        println!("  cut off: {:?}", network.ask(&components, &what_if)?.cut_off.unwrap_or_default());

        let mut dual_homed = FormulaQuestion::new("dual-homed");
        dual_homed.args.insert("x".into(), "Prague".into());
        println!("  Prague is linked to two core routers: {}", network.ask(&dual_homed, &what_if)?.value);
    }
    Ok(())
}
