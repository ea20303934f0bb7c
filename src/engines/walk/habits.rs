//! The ways in which walks differ, beside the stimuli that they favour.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::semantics::Assumption;
use crate::system::ObjectId;

/// How one walk interleaves its steps.
pub(super) struct Habits {
    /// Whether, in a stable state, it gives only stimuli that have an effect. A trace monitor sees the
    /// others too.
    pub is_choosy: bool,
    /// The probability of a stimulus in a state that is not stable.
    pub eagerness: f64,
    /// The probability that the object of the highest priority goes next. Races show when some objects
    /// are much slower than others.
    pub bias: f64,
    priorities: u32,
}

impl Habits {
    pub fn draw(rng: &mut Xoshiro256PlusPlus, assumption: Assumption) -> Self {
        let eagerness = [0.0, 0.05, 0.2, 0.5][rng.random_range(0..4)];
        Self {
            is_choosy: rng.random_bool(0.9),
            eagerness: if assumption.rtc.is_global() {
                0.0
            } else {
                eagerness
            },
            bias: [0.0, 0.9][rng.random_range(0..2)],
            priorities: rng.random(),
        }
    }

    pub fn priority(&self, object: ObjectId) -> u32 {
        (object.raw() ^ self.priorities).wrapping_mul(0x9e37_79b9)
    }
}
