//! Combinational circuits of AND gates and inverters, in which equal gates are shared.
//!
//! This is an and-inverter graph with structural hashing (Kuehlmann, Paruthi, Krohm and Ganai,
//! "Robust Boolean reasoning for equivalence checking and functional property verification", 2002),
//! except that a gate may have many operands. Conditions over all the tracks of a route then take
//! one gate, and one variable in a SAT solver.

use std::hash::BuildHasher;
use std::ops::Not;

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A node of a circuit, or its negation. Node 0 is the constant false.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lit(u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub fn of_node(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    /// The state bit with this number.
    pub fn of_bit(bit: usize) -> Self {
        Self::of_node(bit + 1)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The number of the state bit that it stands for. It must be one.
    pub fn bit(self) -> usize {
        self.node() - 1
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its value in a state. It must be a constant or a fact about a state bit.
    pub fn holds_in(self, state: &FixedBitSet) -> bool {
        (self.node() != 0 && state.contains(self.bit())) != self.is_negated()
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// The operands of a gate come before it, so the order of the nodes is an order of evaluation.
#[derive(Clone)]
pub(crate) struct Circuit {
    /// The constant and the state bits are the nodes below this.
    first_added: usize,
    /// The operands of the `n`th added node are those from `bounds[n]` up to `bounds[n + 1]`. An input has none.
    bounds: Vec<u32>,
    operands: Vec<Lit>,
    /// The gates, by their places among the added nodes.
    gates: HashTable<u32>,
}

/// For the gates of one circuit, their copies in another.
pub(crate) type Copies = FxHashMap<usize, Lit>;

impl Circuit {
    pub fn new(state_bits: usize) -> Self {
        Self {
            first_added: state_bits + 1,
            bounds: vec![0],
            operands: Vec::new(),
            gates: HashTable::new(),
        }
    }

    /// Gives back the memory that only adding gates needs. Gates added later are not shared with these.
    pub fn freeze(&mut self) {
        self.gates = HashTable::new();
        self.bounds.shrink_to_fit();
        self.operands.shrink_to_fit();
    }

    pub fn node_count(&self) -> usize {
        self.first_added + self.bounds.len() - 1
    }

    pub fn is_state_bit(&self, node: usize) -> bool {
        (1..self.first_added).contains(&node)
    }

    /// Empty for the constant and for an input.
    pub fn operands(&self, node: usize) -> &[Lit] {
        match node.checked_sub(self.first_added) {
            Some(place) => operands_at(&self.bounds, &self.operands, place as u32),
            None => &[],
        }
    }

    /// A new input, which stands for a free choice.
    pub fn choice(&mut self) -> Lit {
        self.bounds.push(self.operands.len() as u32);
        Lit::of_node(self.node_count() - 1)
    }

    pub fn all(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut kept = SmallVec::<[Lit; 8]>::new();
        for operand in operands {
            match operand {
                Lit::FALSE => return Lit::FALSE,
                Lit::TRUE => {}
                _ => kept.push(operand),
            }
        }
        kept.sort_unstable();
        kept.dedup();
        // Sorting puts a literal next to its negation.
        if kept.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Lit::FALSE;
        }
        match kept[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ => self.gate(&kept),
        }
    }

    fn gate(&mut self, wanted: &[Lit]) -> Lit {
        let Self {
            first_added,
            bounds,
            operands,
            gates,
        } = self;
        let hash = FxBuildHasher.hash_one(wanted);
        let is_wanted = |&place: &u32| operands_at(bounds, operands, place) == wanted;
        if let Some(&place) = gates.find(hash, is_wanted) {
            return Lit::of_node(*first_added + place as usize);
        }
        let place = bounds.len() - 1;
        operands.extend_from_slice(wanted);
        bounds.push(operands.len() as u32);
        let rehash = |&place: &u32| FxBuildHasher.hash_one(operands_at(bounds, operands, place));
        gates.insert_unique(hash, place as u32, rehash);
        Lit::of_node(*first_added + place)
    }

    /// Copies a literal of `other` with the gates below it. `input` says what takes the place of each input.
    pub fn copy(
        &mut self,
        other: &Self,
        lit: Lit,
        input: &mut impl FnMut(&mut Self, Lit) -> Lit,
        copies: &mut Copies,
    ) -> Lit {
        let mut open = SmallVec::<[usize; 16]>::from_elem(lit.node(), 1);
        let mut operands = SmallVec::<[Lit; 16]>::new();
        while let Some(&node) = open.last() {
            if copies.contains_key(&node) {
                open.pop();
                continue;
            }
            let waiting = open.len();
            operands.clear();
            for operand in other.operands(node) {
                match copies.get(&operand.node()) {
                    Some(copy) => operands.push(copy.negated_if(operand.is_negated())),
                    None => open.push(operand.node()),
                }
            }
            if open.len() == waiting {
                let copy = match node {
                    0 => Lit::FALSE,
                    _ if operands.is_empty() => input(self, Lit::of_node(node)),
                    _ => self.all(operands.iter().copied()),
                };
                copies.insert(node, copy);
            }
        }
        copies[&lit.node()].negated_if(lit.is_negated())
    }

    /// The value of every node in 64 cases at once. `input` gives those of each input.
    pub fn simulate(&self, mut input: impl FnMut(Lit) -> u64) -> Simulation {
        let mut simulation = Simulation(Vec::with_capacity(self.node_count()));
        simulation.0.push(0);
        for node in 1..self.node_count() {
            let word = match self.operands(node) {
                [] => input(Lit::of_node(node)),
                operands => simulation.all(operands),
            };
            simulation.0.push(word);
        }
        simulation
    }

    /// The value of a literal, given that of each state bit. It shares no work, so it suits only trees.
    pub fn holds(&self, lit: Lit, state: &FixedBitSet) -> bool {
        match self.operands(lit.node()) {
            [] => lit.holds_in(state),
            operands => operands.iter().all(|&own| self.holds(own, state)) != lit.is_negated(),
        }
    }

    /// Facts about state bits that are enough to make `lits` true, as long as the free choices stay as they
    /// are. `is_true` gives a case in which they all are.
    pub fn justify(&self, lits: &[Lit], is_true: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let mut needed = FxHashSet::default();
        let mut facts = Vec::new();
        let mut open = lits.to_vec();
        // A false gate needs only one false operand. Those wait, since another gate may need that anyway.
        let mut false_gates = Vec::new();
        loop {
            while let Some(lit) = open.pop() {
                if !needed.insert(lit) {
                    continue;
                }
                if self.is_state_bit(lit.node()) {
                    facts.push(lit);
                } else if lit.is_negated() {
                    false_gates.push(lit.node());
                } else {
                    open.extend(self.operands(lit.node()));
                }
            }
            let Some(gate) = false_gates.pop() else {
                return facts;
            };
            let reasons = || self.operands(gate).iter().map(|&operand| !operand);
            if !reasons().any(|reason| needed.contains(&reason)) {
                open.extend(reasons().find(|&reason| is_true(reason)));
            }
        }
    }

    /// Literals of which one is true exactly if `lit` is, in the order in which they were made.
    pub fn disjuncts(&self, lit: Lit) -> Vec<Lit> {
        let operands = self.operands(lit.node());
        if lit.is_negated() && !operands.is_empty() {
            operands.iter().map(|&operand| !operand).collect()
        } else {
            vec![lit]
        }
    }

    /// The nodes at and below some literals.
    pub fn cone(&self, lits: impl IntoIterator<Item = Lit>) -> FixedBitSet {
        let mut cone = FixedBitSet::with_capacity(self.node_count());
        cone.extend(lits.into_iter().map(Lit::node));
        for node in (0..self.node_count()).rev() {
            if cone.contains(node) {
                cone.extend(self.operands(node).iter().map(|operand| operand.node()));
            }
        }
        cone
    }

    /// The state bits below some literals, sorted.
    pub fn support(&self, lits: &[Lit]) -> Vec<usize> {
        let mut open: Vec<_> = lits.iter().map(|lit| lit.node()).collect();
        let mut seen = FxHashSet::default();
        let mut bits = Vec::new();
        while let Some(node) = open.pop() {
            if seen.insert(node) {
                open.extend(self.operands(node).iter().map(|operand| operand.node()));
                if self.is_state_bit(node) {
                    bits.push(Lit::of_node(node).bit());
                }
            }
        }
        bits.sort_unstable();
        bits
    }

    /// That at least one of the operands is true, and that at least two are.
    pub fn one_and_two(&mut self, operands: &[Lit]) -> (Lit, Lit) {
        if operands.len() < 2 {
            return (operands.first().copied().unwrap_or(Lit::FALSE), Lit::FALSE);
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        let (left, right) = (self.one_and_two(left), self.one_and_two(right));
        let in_both = self.and(left.0, right.0);
        (
            self.or(left.0, right.0),
            self.any([left.1, right.1, in_both]),
        )
    }

    pub fn any(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(operands.into_iter().map(Lit::not))
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.all([a, b])
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        self.any([a, b])
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.select(a, !b, b)
    }

    pub fn select(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            _ => {
                let (first, second) = (self.and(condition, then), self.and(!condition, otherwise));
                self.or(first, second)
            }
        }
    }

    /// Picks one of the candidates that are true, if any is. Each of those is picked by some values of
    /// the new inputs.
    pub fn pick_one(&mut self, candidates: &[Lit]) -> Vec<Lit> {
        let mut has_later = vec![Lit::FALSE; candidates.len()];
        for place in (1..candidates.len()).rev() {
            has_later[place - 1] = self.or(has_later[place], candidates[place]);
        }
        let mut picked = Vec::with_capacity(candidates.len());
        let mut is_open = Lit::TRUE;
        for (&candidate, has_later) in candidates.iter().zip(has_later) {
            // The last true candidate is never passed over.
            let mut is_passed_over = Lit::FALSE;
            if candidate != Lit::FALSE && has_later != Lit::FALSE {
                let choice = self.choice();
                is_passed_over = self.and(has_later, choice);
            }
            let is_picked = self.all([is_open, candidate, !is_passed_over]);
            is_open = self.and(is_open, !is_picked);
            picked.push(is_picked);
        }
        picked
    }

    /// Picks at most one of `count` things, by a binary number in new inputs.
    pub fn pick_by_number(&mut self, count: usize) -> Vec<Lit> {
        let mut picked = vec![Lit::TRUE];
        while picked.len() < count {
            let digit = self.choice();
            let halves = [!digit, digit]
                .into_iter()
                .flat_map(|digit| picked.iter().map(move |&rest| (digit, rest)));
            picked = halves
                .take(count)
                .map(|(digit, rest)| self.and(digit, rest))
                .collect();
        }
        picked.truncate(count);
        picked
    }
}

fn operands_at<'a>(bounds: &[u32], operands: &'a [Lit], place: u32) -> &'a [Lit] {
    &operands[bounds[place as usize] as usize..bounds[place as usize + 1] as usize]
}

/// For each node, its value in 64 cases.
pub(crate) struct Simulation(Vec<u64>);

impl Simulation {
    pub fn word(&self, lit: Lit) -> u64 {
        let word = self.0[lit.node()];
        if lit.is_negated() { !word } else { word }
    }

    /// The cases in which all these are true.
    pub fn all(&self, lits: &[Lit]) -> u64 {
        lits.iter()
            .fold(u64::MAX, |word, &lit| word & self.word(lit))
    }
}
