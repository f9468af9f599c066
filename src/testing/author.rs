use fastrand::Rng;

/// Which forms a formula may have. Each takes in those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Forms {
    /// Those that the simulator's protocols take.
    Simulated,
    /// With `distance`, `sum` and relations: those that the local covers serve.
    Local,
    /// With `reach`.
    All,
}

/// Writes random formulas over the arguments `x`, `y` and `S`.
pub struct Author<'a> {
    pub rng: &'a mut Rng,
    /// Whether to count, and how many more set quantifiers there may be.
    pub counts: bool,
    pub set_quantifiers: usize,
    pub forms: Forms,
}

impl Author<'_> {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        self.rng.choice(choices).unwrap().clone()
    }

    fn comparison(&mut self) -> &'static str {
        self.pick(&["=", "!=", "<", "<=", ">", ">="])
    }

    pub fn query(&mut self, rank: usize) -> String {
        let nodes = self.pick(&[&[][..], &["x"], &["x", "y"]]).iter().map(|name| name.to_string()).collect::<Vec<_>>();
        let sets = ["S".to_owned()];
        if self.counts && self.rng.bool() {
            self.term(&nodes, &sets, rank, 1)
        } else {
            self.formula(&nodes, &sets, rank, 2)
        }
    }

    fn formula(&mut self, nodes: &[String], sets: &[String], rank: usize, fuel: usize) -> String {
        let quantifier = self.pick(&["exists", "forall"]);
        match self.rng.u8(..10) {
            0..3 if self.set_quantifiers > 0 && rank > 0 => {
                self.set_quantifiers -= 1;
                let name = format!("X{}", sets.len());
                format!(
                    "({quantifier} {name}: {})",
                    self.formula(nodes, &[sets, &[name.clone(), name.clone()]].concat(), rank, 2)
                )
            }
            3..5 if self.counts && rank > 0 => {
                let other_rank = self.pick(&[0, 0, rank]);
                format!(
                    "({} {} {})",
                    self.term(nodes, sets, rank, 1),
                    self.comparison(),
                    self.term(nodes, sets, other_rank, 1)
                )
            }
            choice if rank > 0 && (choice < 7 || nodes.is_empty()) => {
                // Now and then the name shadows an earlier one.
                let name = format!("z{}", nodes.len() * usize::from(self.rng.u8(..8) > 0));
                let guard = match self.rng.choice(nodes).filter(|_| self.rng.bool()) {
                    Some(anchor) => {
                        format!("adj({anchor}, {name}) {}", if quantifier == "exists" { "and" } else { "->" })
                    }
                    None => String::new(),
                };
                let body = self.formula(&[nodes, std::slice::from_ref(&name)].concat(), sets, rank - 1, 2);
                format!("({quantifier} {name}: {guard} {body})")
            }
            _ if fuel > 0 => {
                let (connective, other_rank) =
                    (self.pick(&["and", "or", "->", "<->", "and not"]), self.pick(&[0, 0, rank]));
                format!(
                    "({} {connective} {})",
                    self.formula(nodes, sets, rank, fuel - 1),
                    self.formula(nodes, sets, other_rank, fuel - 1)
                )
            }
            _ => self.atom(nodes, sets),
        }
    }

    /// A Boolean combination of existential formulas with so many `variables` each. A relation needs one more, so only those
    /// without any have relations.
    pub fn existential(&mut self, variables: usize) -> String {
        let arguments = Vec::from_iter(["x", "y"].into_iter().take(self.rng.usize(..3)).map(String::from));
        let mut one = || {
            let nodes = [arguments.clone(), Vec::from_iter((0..variables).map(|number| format!("z{number}")))].concat();
            let mut body = "true".to_owned();
            for known in (1..=nodes.len()).flat_map(|known| [known; 2]) {
                let atoms = std::iter::repeat_with(|| self.atom(&nodes[..known], &["S".to_owned()]));
                let atom = { atoms }
                    .find(|atom| !atom.starts_with("distance") && (variables == 0 || !atom.starts_with('s')))
                    .unwrap();
                let atom = match atom.rsplit_once(") ").filter(|_| atom.starts_with("hops")) {
                    Some((hops, _)) => format!("{hops}) <= 2"),
                    None if atom.starts_with('s') => atom,
                    None => format!("{} {atom}", self.pick(&["", "", "not"])),
                };
                body = format!("({body} {} {atom})", self.pick(&["and", "and", "and", "or"]));
            }
            nodes[arguments.len()..].iter().rfold(body, |body, name| format!("(exists {name}: {body})"))
        };
        let (left, right) = (one(), one());
        format!("{left} {} {right}", self.pick(&["and", "or", "->", "<->"]))
    }

    /// What may follow the two nodes of a path.
    fn link_test(&mut self) -> &'static str {
        self.pick(&["", "", ", speed >= 10", ", not (speed in (1, 7) and weight != 1) or id = 2"])
    }

    fn atom(&mut self, nodes: &[String], sets: &[String]) -> String {
        let Some(last) = nodes.last() else { return self.pick(&["true", "false"]).into() };
        let mut pair = [last.clone(), self.pick(&nodes[..(nodes.len() - 1).max(1)])];
        self.rng.shuffle(&mut pair);
        let [a, b] = pair;
        match self.rng.u8(..[12, 16, 22][self.forms as usize]) {
            0 | 1 => format!("edge({a}, {b})"),
            2 => format!("adj({a}, {b})"),
            3 => format!("{}({a}, {b}, speed {} 10)", self.pick(&["edge", "adj"]), self.comparison()),
            4 => format!("{a} {} {b}", self.pick(&["=", "!="])),
            5 => format!("{a}.role {} \"core\"", self.pick(&["=", "!="])),
            6 | 7 => format!("hops({a}, {b}{}) {} {}", self.link_test(), self.comparison(), self.rng.u8(..6)),
            8..11 => format!("{a} in {}", self.pick(sets)),
            11 => format!("{a}.{}", self.pick(&["id in (0, 3)", "role has 'core'", "load in (1, 2.5)"])),
            12 | 13 => {
                let bound = self.pick(&["0", "0.35", "1", "2", "3", "7.5", "275"]);
                format!("distance({a}, {b}{}) {} {bound}", self.link_test(), self.comparison())
            }
            14 => format!("spare({a}, {b})"),
            15 => format!("serves({a}, {b}, {})", self.pick(nodes)),
            _ => {
                let avoided =
                    [String::new(), format!(" without {}", self.pick(nodes)), format!(" without {}", self.pick(sets))];
                format!("reach({a}, {b}{}{})", self.link_test(), self.pick(&avoided))
            }
        }
    }

    fn term(&mut self, nodes: &[String], sets: &[String], rank: usize, fuel: usize) -> String {
        match self.rng.u8(..6) {
            0 if fuel > 0 => format!("({} % {})", self.term(nodes, sets, rank, 1), self.rng.u8(1..5)),
            1 | 2 if fuel > 0 => {
                let mut sides = [rank, self.pick(&[0, rank])].map(|rank| self.term(nodes, sets, rank, 0));
                self.rng.shuffle(&mut sides);
                format!("({} {} {})", sides[0], self.pick(&["+", "-", "*"]), sides[1])
            }
            3 if rank == 0 && self.forms > Forms::Simulated => self.pick(&["0.5", "-2.5", "42.5"]).into(),
            _ if rank == 0 => self.rng.i8(-1..5).to_string(),
            2 | 3 if self.forms > Forms::Simulated => {
                let name = format!("c{}", nodes.len());
                format!(
                    "sum({name}.load: {})",
                    self.formula(&[nodes, std::slice::from_ref(&name)].concat(), sets, rank - 1, 1)
                )
            }
            _ => {
                let names =
                    Vec::from_iter((0..self.rng.usize(1..=rank.min(2))).map(|more| format!("c{}", nodes.len() + more)));
                format!(
                    "count({}: {})",
                    names.join(", "),
                    self.formula(&[nodes, &names].concat(), sets, rank - names.len(), 1)
                )
            }
        }
    }
}
