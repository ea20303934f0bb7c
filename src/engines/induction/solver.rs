//! A SAT solver that takes in the gates of a circuit as they are needed.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::circuit::{Circuit, Lit};
use crate::limits::{Stop, Watchdog};

/// The work between two calls of `terminate`, that of adding a variable, and that for each variable in each query.
const WORK_PER_POLL: u64 = 10_000;
const WORK_PER_NEW_VARIABLE: u64 = 500;
const WORK_PER_VARIABLE: u64 = 5;

struct Interrupt<'a>(&'a Watchdog);

impl cadical::Callbacks for Interrupt<'_> {
    fn terminate(&mut self) -> bool {
        self.0.spend(WORK_PER_POLL);
        self.0.stop().is_some()
    }
}

/// A literal of the solver, as in DIMACS.
type SatLit = i32;

pub(super) struct Solver<'a> {
    /// Gates may be added to it at any time.
    pub circuit: Circuit,
    /// The state that the solver tries first.
    pub usual: &'a FixedBitSet,
    watchdog: &'a Watchdog,
    cadical: cadical::Solver<Interrupt<'a>>,
    /// For each node of the circuit, its literal, or 0 if it has none yet. That is positive if the node is
    /// true in the usual state, since CaDiCaL tries true first.
    variables: Vec<SatLit>,
    variable_count: SatLit,
    /// How many of those the watchdog has been told of.
    variables_paid: SatLit,
    encoded_bits: Vec<usize>,
    /// The state bits that have got a variable. The caller takes them out.
    pub new_bits: Vec<usize>,
}

impl<'a> Solver<'a> {
    pub fn new(circuit: Circuit, usual: &'a FixedBitSet, watchdog: &'a Watchdog) -> Self {
        // The queries are many and easy, so simplifying the formula would cost more than it saves.
        let mut cadical =
            cadical::Solver::with_config("plain").expect("CaDiCaL has this configuration");
        cadical.set_callbacks(Some(Interrupt(watchdog)));
        let mut solver = Self {
            variables: vec![0; circuit.node_count()],
            circuit,
            usual,
            watchdog,
            cadical,
            variable_count: 0,
            variables_paid: 0,
            encoded_bits: Vec::new(),
            new_bits: Vec::new(),
        };
        solver.variables[0] = -solver.fresh();
        solver.add_raw([solver.known(Lit::TRUE)]);
        solver
    }

    fn fresh(&mut self) -> SatLit {
        self.variable_count += 1;
        self.variable_count
    }

    fn known(&self, lit: Lit) -> SatLit {
        let variable = self.variables[lit.node()];
        if lit.is_negated() {
            -variable
        } else {
            variable
        }
    }

    /// Adds the gates below `lit`, by Tseitin's encoding.
    pub fn encode(&mut self, lit: Lit) {
        self.literal(lit);
    }

    fn literal(&mut self, lit: Lit) -> SatLit {
        self.variables.resize(self.circuit.node_count(), 0);
        let mut open = SmallVec::<[usize; 16]>::from_elem(lit.node(), 1);
        while let Some(&node) = open.last() {
            if self.variables[node] != 0 {
                open.pop();
                continue;
            }
            let waiting = open.len();
            let operands = self.circuit.operands(node).iter().map(|lit| lit.node());
            open.extend(operands.filter(|&node| self.variables[node] == 0));
            if open.len() == waiting {
                self.add_node(node);
            }
        }
        self.known(lit)
    }

    fn add_node(&mut self, node: usize) {
        let operands = self.circuit.operands(node).iter();
        let operands: SmallVec<[SatLit; 16]> = operands.map(|&lit| self.known(lit)).collect();
        let mut is_usually_true = !operands.is_empty() && operands.iter().all(|&lit| lit > 0);
        if self.circuit.is_state_bit(node) {
            let bit = Lit::of_node(node).bit();
            is_usually_true = self.usual.contains(bit);
            self.encoded_bits.push(bit);
            self.new_bits.push(bit);
        }
        let variable = self.fresh();
        let gate = if is_usually_true { variable } else { -variable };
        self.variables[node] = gate;
        if !operands.is_empty() {
            for &operand in &operands {
                self.add_raw([-gate, operand]);
            }
            self.add_raw(operands.iter().map(|operand| -operand).chain([gate]));
        }
    }

    fn add_raw(&mut self, clause: impl IntoIterator<Item = SatLit>) {
        self.cadical.add_clause(clause);
    }

    pub fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let encoded: SmallVec<[SatLit; 8]> =
            clause.into_iter().map(|lit| self.literal(lit)).collect();
        self.add_raw(encoded);
    }

    pub fn is_satisfiable(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        let new =
            self.variable_count - std::mem::replace(&mut self.variables_paid, self.variable_count);
        let work =
            new as u64 * WORK_PER_NEW_VARIABLE + self.variable_count as u64 * WORK_PER_VARIABLE;
        self.watchdog.spend(work);
        self.watchdog.check()?;
        let encoded: SmallVec<[SatLit; 8]> =
            assumptions.iter().map(|&lit| self.literal(lit)).collect();
        let answer = self.cadical.solve_with(encoded);
        answer.ok_or_else(|| self.watchdog.stop().unwrap_or(Stop::Effort))
    }

    /// In the assignment just found. A gate must have been encoded.
    pub fn is_true(&self, lit: Lit) -> bool {
        let value = match self.variables[lit.node()] {
            0 => self.circuit.is_state_bit(lit.node()) && self.usual.contains(lit.bit()),
            // A variable that is in no clause has no value, and any will do.
            known => self.cadical.value(known.abs()).unwrap_or(true) == (known > 0),
        };
        value != lit.is_negated()
    }

    /// The state in the assignment just found. What the solver has not met is as usual.
    pub fn state(&self) -> FixedBitSet {
        let mut state = self.usual.clone();
        for &bit in &self.encoded_bits {
            state.set(bit, self.is_true(Lit::of_bit(bit)));
        }
        state
    }
}
