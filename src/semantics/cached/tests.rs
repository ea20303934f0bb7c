use itertools::Itertools;
use proptest::prelude::*;

use super::{Catalog, Stepper};
use crate::semantics::{Assumption, Failure, Rtc, State};
use crate::testing::{self, Flavour, Graph};

fn load(stepper: &mut Stepper, catalog: &Catalog, state: &State) {
    let vector = catalog.number_state(state);
    stepper.load_all(&vector);
    for (position, &word) in vector.iter().enumerate().skip(state.objects.len()) {
        stepper.load_word(position, word);
    }
}

/// The results of the steps that the stepper has found, sorted.
fn results(stepper: &Stepper, catalog: &Catalog) -> Vec<Result<State, Failure>> {
    let mut results = stepper.failures.iter().copied().map(Err).collect_vec();
    for step in &stepper.moves {
        let mut vector = stepper.after(step);
        for &(position, word) in stepper.word_changes(step) {
            vector[position] = word;
        }
        let state = catalog.state(&vector);
        // A state with two vectors would be counted twice.
        assert_eq!(*catalog.number_state(&state), *vector);
        results.push(Ok(state));
    }
    results.sort();
    results
}

proptest! {
    #![proptest_config(testing::seeded(200))]

    #[test]
    fn packed_objects_take_the_steps_of_the_step_function(
        seed: u64,
        rtc in 0..4_usize,
        bound in prop::option::of(1..3_u32),
        is_packed: [bool; 3],
        uses_rules in prop::bool::weighted(0.7),
    ) {
        let system = testing::system(&testing::random(seed, Flavour::Untimed));
        let assumption = Assumption::new(Rtc::ALL[rtc], bound);
        let graph = Graph::new(&system, assumption, 2000);
        prop_assume!(graph.is_some());
        let graph = graph.unwrap();

        let packed = system.objects.indices().filter(|id| is_packed[id.index()]).collect();
        let catalog = Catalog::packing(&system, assumption, &packed);
        let mut stepper = Stepper::new(&catalog, []);
        if !uses_rules {
            stepper.packed_reactions.max_rules = 0;
        }
        for (place, (state, expected)) in graph.states.iter().zip(&graph.successors).enumerate() {
            if place % 100 == 99 {
                stepper.clear_caches();
            }
            load(&mut stepper, &catalog, state);
            stepper.expand();
            let expected_results = expected.steps.iter().map(|step| step.result.clone());
            prop_assert_eq!(results(&stepper, &catalog), expected_results.sorted().collect_vec());
            prop_assert_eq!(stepper.is_bounded, expected.is_bounded);
            prop_assert_eq!(stepper.is_stable(), state.is_stable(&system));
            prop_assert_eq!(stepper.has_finished(), state.has_finished(&system));
        }
    }
}
