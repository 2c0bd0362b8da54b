//! And-inverter graphs, which are evaluated on many states at once or handed to a SAT solver.

use crate::collections::HashMap;

/// A gate's output, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Bit(u32);

/// One truth value for each of many states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Lanes(pub [u64; WORDS]);

const WORDS: usize = 8;
pub(super) const LANES: usize = 64 * WORDS;

/// Each gate comes after those that feed it. An input has none.
pub(super) struct Gates {
    operands: Vec<Option<[Bit; 2]>>,
    known: HashMap<[Bit; 2], Bit>,
}

/// Inputs of which exactly one is true.
pub(super) type Cell = Vec<Bit>;

impl Bit {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);

    pub(super) fn gate(self) -> usize {
        (self.0 / 2) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub(super) fn with_polarity(self, positive: bool) -> Self {
        if positive { self } else { !self }
    }
}

impl std::ops::Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Gates {
    pub(super) fn new() -> Self {
        Self { operands: vec![None], known: HashMap::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.operands.len()
    }

    pub(super) fn operands(&self, gate: usize) -> Option<[Bit; 2]> {
        self.operands[gate]
    }

    fn push(&mut self, operands: Option<[Bit; 2]>) -> Bit {
        self.operands.push(operands);
        Bit(2 * (self.len() as u32 - 1))
    }

    /// A choice among two needs one input, and among one none.
    pub(super) fn cell(&mut self, options: usize) -> Cell {
        match options {
            1 => vec![Bit::TRUE],
            2 => {
                let input = self.push(None);
                vec![!input, input]
            }
            _ => (0..options).map(|_| self.push(None)).collect(),
        }
    }

    pub(super) fn and(&mut self, a: Bit, b: Bit) -> Bit {
        let pair = [a.min(b), a.max(b)];
        match pair {
            [Bit::FALSE, _] => Bit::FALSE,
            [Bit::TRUE, other] => other,
            _ if a == b => a,
            _ if a == !b => Bit::FALSE,
            _ => self.known.get(&pair).copied().unwrap_or_else(|| {
                let gate = self.push(Some(pair));
                self.known.insert(pair, gate);
                gate
            }),
        }
    }

    pub(super) fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub(super) fn same(&mut self, a: Bit, b: Bit) -> Bit {
        let (forth, back) = (self.or(!a, b), self.or(a, !b));
        self.and(forth, back)
    }

    pub(super) fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::TRUE, |a, b| self.and(a, b))
    }

    pub(super) fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::FALSE, |a, b| self.or(a, b))
    }

    /// The gates from `first` on that the bits depend on, inputs too, in their order.
    pub(super) fn cone(&self, bits: impl IntoIterator<Item = Bit>, first: usize) -> Vec<usize> {
        let operands =
            |gate: usize| self.operands[gate].into_iter().flatten().map(Bit::gate).filter(|gate| *gate >= first);
        let roots = bits.into_iter().map(Bit::gate).filter(|gate| *gate >= first);
        let mut cone: Vec<usize> = crate::logic::reachable(roots, operands).collect();
        cone.sort_unstable();
        cone
    }
}

impl Lanes {
    pub(super) const NONE: Self = Self([0; WORDS]);
    pub(super) const ALL: Self = Self([!0; WORDS]);

    pub(super) fn everywhere(truth: bool) -> Self {
        if truth { Self::ALL } else { Self::NONE }
    }

    pub(super) fn only(lane: usize) -> Self {
        let mut lanes = Self::NONE;
        lanes.set(lane);
        lanes
    }

    /// This lane and all later ones.
    pub(super) fn from(first: usize) -> Self {
        Self(std::array::from_fn(|word| u64::MAX.unbounded_shl(first.saturating_sub(64 * word) as u32)))
    }

    pub(super) fn random(rng: &mut fastrand::Rng) -> Self {
        Self(std::array::from_fn(|_| rng.u64(..)))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    pub(super) fn get(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub(super) fn set(&mut self, lane: usize) {
        self.0[lane / 64] |= 1 << (lane % 64);
    }

    pub(super) fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(super) fn any(&self, rng: &mut fastrand::Rng) -> Option<usize> {
        let start = (!self.is_empty()).then(|| rng.usize(..LANES))?;
        (start..start + LANES).map(|lane| lane % LANES).find(|lane| self.get(*lane))
    }

    #[inline(always)]
    pub(super) fn and(mut self, other: Self) -> Self {
        (0..WORDS).for_each(|word| self.0[word] &= other.0[word]);
        self
    }

    #[inline(always)]
    pub(super) fn or(mut self, other: Self) -> Self {
        (0..WORDS).for_each(|word| self.0[word] |= other.0[word]);
        self
    }

    #[inline(always)]
    pub(super) fn with_polarity(mut self, positive: bool) -> Self {
        let flip = if positive { 0 } else { !0 };
        (0..WORDS).for_each(|word| self.0[word] ^= flip);
        self
    }

    /// `then` in these lanes, and `otherwise` in the others.
    pub(super) fn choose(self, then: Self, otherwise: Self) -> Self {
        self.and(then).or(self.with_polarity(false).and(otherwise))
    }
}

/// The value of each gate.
pub(super) struct Signals(Vec<Lanes>);

impl Signals {
    pub(super) fn new(gates: &Gates) -> Self {
        Self(vec![Lanes::NONE; gates.len()])
    }

    /// Makes room for gates that are new.
    pub(super) fn grow(&mut self, gates: &Gates) {
        self.0.resize(gates.len(), Lanes::NONE);
    }

    #[inline(always)]
    pub(super) fn get(&self, bit: Bit) -> Lanes {
        self.0[bit.gate()].with_polarity(!bit.is_negated())
    }

    pub(super) fn set(&mut self, input: Bit, lanes: Lanes) {
        if input.gate() != 0 {
            self.0[input.gate()] = lanes.with_polarity(!input.is_negated());
        }
    }

    pub(super) fn compute(&mut self, gates: &Gates, cone: &[usize]) {
        for gate in cone {
            if let Some([a, b]) = gates.operands[*gate] {
                self.0[*gate] = self.get(a).and(self.get(b));
            }
        }
    }
}
