//! Conditions on packed slots, compiled into lists of tests and jumps.
//!
//! This is the jumping code that compilers make of `and`, `or` and `not`. It makes the same tests
//! in the same order as `evaluate`, but in one short loop and without a call for each operand.

use super::catalog::LocalId;
use super::packing::Packing;
use super::parts::Parts;
use crate::semantics::evaluate::holds;
use crate::system::{ArithmeticError, Connective, Expr, Operator};

/// The place of a branch, or else one of the two results.
type Jump = u32;
const FALSE: Jump = Jump::MAX - 1;
const TRUE: Jump = Jump::MAX;

enum Test {
    /// Whether the packed slot at this place has a value from `low` to `high`.
    Within { place: usize, low: i64, high: i64 },
    /// Anything else is left to `evaluate`.
    Holds(Box<Expr>),
}

struct Branch {
    test: Test,
    /// Where to go if the test fails, and where if it succeeds.
    jumps: [Jump; 2],
}

pub(super) struct BranchingProgram {
    branches: Vec<Branch>,
    start: Jump,
}

impl BranchingProgram {
    pub fn new(condition: &Expr, packing: &Packing) -> Self {
        let mut program = Self {
            branches: Vec::new(),
            start: FALSE,
        };
        program.start = program.compile(condition, packing, [FALSE, TRUE]);
        program
    }

    /// Adds branches that end in one of `jumps`, and returns where they begin.
    fn compile(&mut self, condition: &Expr, packing: &Packing, mut jumps: [Jump; 2]) -> Jump {
        match condition {
            Expr::Constant(_, value) => jumps[usize::from(*value != 0)],
            Expr::Not(operand) => self.compile(operand, packing, [jumps[1], jumps[0]]),
            Expr::Connected(connective, operands) => {
                // With this value, an operand passes on to the next, which is compiled before it.
                let undecided = usize::from(*connective == Connective::And);
                for operand in operands.iter().rev() {
                    jumps[undecided] = self.compile(operand, packing, jumps);
                }
                jumps[undecided]
            }
            _ => {
                let test = range_test(condition, packing);
                let test = test.unwrap_or_else(|| Test::Holds(Box::new(condition.clone())));
                self.branches.push(Branch { test, jumps });
                self.branches.len() as Jump - 1
            }
        }
    }

    /// The value of the condition. `locals` is that of a stepper.
    #[inline]
    pub fn holds(&self, parts: &Parts, locals: &[LocalId]) -> Result<bool, ArithmeticError> {
        let mut next = self.start;
        while let Some(branch) = self.branches.get(next as usize) {
            let succeeds = match &branch.test {
                Test::Within { place, low, high } => {
                    let value = i64::from(locals[*place] as i32);
                    // Unlike `&&`, this takes no branch that the processor could mispredict.
                    (*low <= value) & (value <= *high)
                }
                Test::Holds(condition) => {
                    holds(condition, &|object, slot| parts.slot(locals, object, slot))?
                }
            };
            next = branch.jumps[usize::from(succeeds)];
        }
        Ok(next == TRUE)
    }
}

/// The test for a condition that compares one packed slot with a constant.
fn range_test(condition: &Expr, packing: &Packing) -> Option<Test> {
    let (object, slot, operator, constant) = match condition {
        Expr::InState(object, slot, code) => (*object, *slot, Operator::Equal, i64::from(*code)),
        Expr::Binary(operator, left, right) => match **left {
            Expr::Attribute(object, slot) => (object, slot, *operator, right.as_constant()?),
            _ => return None,
        },
        _ => return None,
    };
    let (low, high) = match operator {
        Operator::Equal => (constant, constant),
        Operator::Less => (i64::MIN, constant.checked_sub(1)?),
        Operator::LessOrEqual => (i64::MIN, constant),
        Operator::Greater => (constant.checked_add(1)?, i64::MAX),
        Operator::GreaterOrEqual => (constant, i64::MAX),
        _ => return None,
    };
    let place = packing.field(object, slot)?.place;
    Some(Test::Within { place, low, high })
}
