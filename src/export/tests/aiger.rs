//! The circuit, as a reader of our own and as ABC see it.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{export, properties_where, sample, under};
use crate::semantics::Assumption;
use crate::testing::{self, Flavour, Graph, Workbench};
use crate::{Format, Rtc};

/// A circuit in the ASCII form. Literals are as in the file.
struct Circuit {
    inputs: usize,
    latches: Vec<Vec<usize>>,
    outputs: Vec<usize>,
    gates: Vec<Vec<usize>>,
}

impl Circuit {
    fn parse(text: &str) -> Self {
        let numbers = |line: &str| -> Vec<usize> { line.split(' ').flat_map(str::parse).collect() };
        let mut lines = text.lines().map(numbers);
        let [_, inputs, latches, outputs, gates] = lines.next().unwrap()[..] else {
            panic!("a header has five numbers")
        };
        let mut take = |count| lines.by_ref().take(count).collect_vec();
        take(inputs);
        Self {
            inputs,
            latches: take(latches),
            outputs: take(outputs).concat(),
            gates: take(gates),
        }
    }

    /// The number of reachable rows of latches, and the places of the outputs that can be 1.
    fn explore(&self) -> (usize, BTreeSet<usize>) {
        let mut open = vec![vec![false; self.latches.len()]];
        let (mut seen, mut raised) = (BTreeSet::from_iter(open.clone()), BTreeSet::new());
        while let Some(state) = open.pop() {
            for choice in 0..1 << self.inputs {
                let mut values = vec![false];
                values.extend((0..self.inputs).map(|input| choice >> input & 1 == 1));
                values.extend(&state);
                let value = |values: &[bool], lit: usize| values[lit / 2] != (lit % 2 == 1);
                for gate in &self.gates {
                    values.push(value(&values, gate[1]) && value(&values, gate[2]));
                }
                raised.extend(self.outputs.iter().positions(|&lit| value(&values, lit)));
                let next = self.latches.iter().map(|latch| value(&values, latch[1]));
                let next = next.collect_vec();
                if seen.insert(next.clone()) {
                    open.push(next);
                }
            }
        }
        (seen.len(), raised)
    }
}

#[test]
fn the_circuit_of_a_random_model_has_our_states_and_violations() {
    let mut compared = 0;
    for (seed, rtc) in (0..400).zip(Rtc::ALL.into_iter().cycle()) {
        let model = testing::random(seed, Flavour::Untimed);
        let system = testing::system(&model);
        if system.charts.iter().any(|own| own.transitions.len() > 12) {
            continue;
        }
        let graph = Graph::new(&system, Assumption::new(rtc, None), 100);
        let Some(graph) = graph.filter(|graph| !graph.is_cut() && !graph.states.is_empty()) else {
            continue;
        };
        let mut options = under(rtc);
        let circuit = Circuit::parse(&export(&model, Format::Aiger, &options));
        if circuit.inputs > 8 {
            continue;
        }
        let (_, raised) = circuit.explore();
        let exported = system.properties.iter().filter(|own| !own.wants_witness);
        for (place, property) in exported.enumerate() {
            let is_violated = graph.trace_length(property).is_some();
            assert_eq!(raised.contains(&place), is_violated, "seed {seed}");
        }
        options.without_properties = true;
        let (states, _) = Circuit::parse(&export(&model, Format::Aiger, &options)).explore();
        assert_eq!(states, graph.states.len() + 1, "seed {seed}");
        compared += 1;
    }
    assert!(compared >= 10, "{compared}");
}

#[test]
#[ignore = "needs berkeley-abc on PATH"]
fn abc_agrees_with_our_verdicts() {
    let model = sample("locking");
    for rtc in [Rtc::AtomicGlobal, Rtc::Atomic] {
        let bench = Workbench::new();
        let binary = model.export(Format::Aiger, &under(rtc)).unwrap().binary;
        bench.write("model.aig", binary.unwrap());
        let violated = properties_where(&model, &under(rtc), |own| own["verdict"] == "violated");
        let properties = testing::system(&model).properties;
        for (place, property) in properties.iter().enumerate() {
            let script = format!("read model.aig; cone -s -O {place}; pdr");
            let answer = bench.run(&format!("berkeley-abc -c '{script}'"));
            let is_violated = violated.contains(&property.name);
            let expected = if is_violated {
                "was asserted"
            } else {
                "Property proved"
            };
            assert!(answer.contains(expected), "{}: {answer}", property.name);
        }
    }
}
