//! The memoised values of change conditions, and of the conditions of properties.

use super::catalog::LocalId;
use super::memo::{Memo, ReadTracker};
use super::parts::Parts;
use crate::semantics::evaluate::holds;
use crate::system::{ArithmeticError, Expr};

/// Every value that a condition can have. The memo holds places in this list.
const VALUES: [Result<bool, ArithmeticError>; 4] = [
    Ok(false),
    Ok(true),
    Err(ArithmeticError::DivisionByZero),
    Err(ArithmeticError::Overflow),
];

pub(super) struct ConditionCache<'a> {
    conditions: Vec<&'a Expr>,
    memo: Memo,
    /// See `Stepper::log_reads`.
    pub log: Option<Vec<usize>>,
}

impl<'a> ConditionCache<'a> {
    pub fn new(conditions: Vec<&'a Expr>) -> Self {
        Self {
            conditions,
            memo: Memo::default(),
            log: None,
        }
    }

    /// The value of the condition at `index`, when each object has its state in `locals`.
    #[inline]
    pub fn holds(
        &mut self,
        index: usize,
        parts: &Parts,
        locals: &[LocalId],
    ) -> Result<bool, ArithmeticError> {
        let value = match self.memo.get(index, locals) {
            // The remainder changes nothing, but saves a bounds check.
            Some(place) => VALUES[place as usize % VALUES.len()],
            None => self.learn(index, parts, locals),
        };
        if let Some(log) = &mut self.log {
            self.memo.trace(index, locals, log);
        }
        value
    }

    #[cold]
    fn learn(
        &mut self,
        index: usize,
        parts: &Parts,
        locals: &[LocalId],
    ) -> Result<bool, ArithmeticError> {
        let tracker = ReadTracker::new(parts, locals);
        let value = holds(self.conditions[index], &tracker);
        let place = match value {
            Ok(false) => 0,
            Ok(true) => 1,
            Err(ArithmeticError::DivisionByZero) => 2,
            Err(ArithmeticError::Overflow) => 3,
        };
        // Packed slots have so many combinations that evaluating again is cheaper than a memo.
        let reads = tracker.into_reads();
        let objects = parts.catalog.system.objects.len();
        if reads.iter().all(|&read| read < objects) {
            self.memo.insert(index, &reads, locals, place);
        }
        value
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.memo.size()
    }

    pub fn clear(&mut self) {
        self.memo = Memo::default();
    }
}
