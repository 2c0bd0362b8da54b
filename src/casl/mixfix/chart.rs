//! An Earley chart over one row. It shares the parts of rival groupings, so it takes polynomial time however many there
//! are, and linear time where precedence and associativity leave one.

use std::collections::hash_map::Entry;

use super::grammar::{Grammar, Part};
use super::precedence::Side;
use crate::collections::HashMap;

/// The work allowed for any row, and in addition for each piece and rule. Only rows with a vast number of groupings need more.
const BASE_STEPS: usize = 500_000;
const STEPS_PER_PIECE_AND_RULE: usize = 50;

/// Some pieces that are a term.
#[derive(Clone, Copy)]
pub(super) enum Phrase {
    /// An index into the grammar's operands.
    Operand(usize),
    /// The index of a finished item.
    Application(usize),
}

/// The first `done` parts of a rule cover the pieces `origin..end`.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) rule: usize,
    done: usize,
    pub(super) origin: usize,
    pub(super) end: usize,
    /// The rule that binds least along the left edge, and along the right.
    weakest: [usize; 2],
    pub(super) step: Step,
    /// A second way to the same item.
    pub(super) rival: Option<Step>,
}

/// How an item came about: from the one before, by an argument or else by a token.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) previous: Option<usize>,
    pub(super) argument: Option<Phrase>,
}

#[derive(Default)]
pub(super) struct Chart {
    pub(super) items: Vec<Item>,
    /// The phrases that cover the whole row.
    pub(super) roots: Vec<Phrase>,
    /// How many pieces some beginning of a term covers.
    pub(super) reached: usize,
}

impl Chart {
    /// `None` if the row has too many groupings to look at.
    pub(super) fn fill(grammar: &Grammar) -> Option<Chart> {
        let length = grammar.tokens.len();
        let mut filler = Filler {
            grammar,
            chart: Chart::default(),
            waiting: vec![Vec::new(); length + 1],
            known: HashMap::default(),
            neighbours: vec![[None, None]; grammar.rules.len()],
            steps_left: BASE_STEPS + STEPS_PER_PIECE_AND_RULE * length * grammar.rules.len(),
        };
        let mut ending = vec![Vec::new(); length + 1];
        grammar.operands.iter().enumerate().for_each(|(index, operand)| ending[operand.end].push(index));
        let mut scanned = Vec::new();
        for (position, operands) in ending.iter().enumerate() {
            scanned = filler.fill_position(position, operands, scanned)?;
        }
        Some(filler.chart)
    }

    pub(super) fn rule_of(&self, phrase: Phrase) -> Option<usize> {
        if let Phrase::Application(index) = phrase { Some(self.items[index].rule) } else { None }
    }
}

struct Filler<'g, 'a, 't> {
    grammar: &'g Grammar<'a, 't>,
    chart: Chart,
    /// For each position, the items whose next part is a place.
    waiting: Vec<Vec<usize>>,
    /// The items that end at the current position.
    known: HashMap<(usize, usize, usize, [usize; 2]), usize>,
    /// [`Grammar::neighbours`] by rule and side, once asked for.
    neighbours: Vec<[Option<Vec<bool>>; 2]>,
    steps_left: usize,
}

impl Filler<'_, '_, '_> {
    /// Finds all items that end at `position`, and gives those that go on with the token there.
    fn fill_position(&mut self, position: usize, operands: &[usize], scanned: Vec<Item>) -> Option<Vec<Item>> {
        let grammar = self.grammar;
        let mut index = self.chart.items.len();
        self.known.clear();
        scanned.into_iter().for_each(|item| self.add(item));
        for &operand in operands {
            self.complete(Phrase::Operand(operand), grammar.operands[operand].start, position)?;
        }
        let mut next = Vec::new();
        while let Some(&item) = self.chart.items.get(index) {
            let rule = &grammar.rules[item.rule];
            let step = Step { previous: Some(index), argument: None };
            let scan = |done: usize| Item { done, end: position + 1, step, rival: None, ..item };
            match rule.parts.get(item.done) {
                None => self.complete(Phrase::Application(index), item.origin, position)?,
                Some(Part::Place) => self.waiting[position].push(index),
                Some(part) if grammar.matches(part, position) => next.push(scan(item.done + 1)),
                Some(_) if grammar.token(position) == Some(",") && rule.repeats_after(item.done) => {
                    next.push(scan(item.done - 1))
                }
                Some(_) => {}
            }
            index += 1;
        }
        if self.expects_term(position) {
            let begins = |&rule: &usize| {
                !grammar.rules[rule].is_open(Side::Left) && grammar.matches(&grammar.rules[rule].parts[0], position)
            };
            next.extend((0..grammar.rules.len()).filter(begins).map(|rule| begun(rule, position, position + 1, None)));
        }
        Some(next)
    }

    fn expects_term(&self, position: usize) -> bool {
        position == 0 || !self.waiting[position].is_empty()
    }

    /// Uses the phrase in all places that it can fill.
    fn complete(&mut self, phrase: Phrase, origin: usize, end: usize) -> Option<()> {
        let grammar = self.grammar;
        if !self.expects_term(origin) {
            return Some(());
        }
        self.steps_left = self.steps_left.checked_sub(self.waiting[origin].len() + grammar.rules.len())?;
        self.chart.reached = end;
        if origin == 0 && end == grammar.tokens.len() {
            self.chart.roots.push(phrase);
        }
        for position in 0..self.waiting[origin].len() {
            let index = self.waiting[origin][position];
            let waiting = self.chart.items[index];
            let step = Step { previous: Some(index), argument: Some(phrase) };
            let item = Item { done: waiting.done + 1, end, step, rival: None, ..waiting };
            self.add_with_argument(item, phrase, self.waits_for_last(index).then_some(Side::Right));
        }
        for (index, rule) in grammar.rules.iter().enumerate() {
            if rule.is_open(Side::Left) && grammar.matches(&rule.parts[1], end) && self.may_begin(index, origin) {
                self.add_with_argument(begun(index, origin, end, Some(phrase)), phrase, Some(Side::Left));
            }
        }
        Some(())
    }

    /// Adds an item that has just taken an argument, at an end or inside, if the precedences allow that.
    fn add_with_argument(&mut self, mut item: Item, argument: Phrase, side: Option<Side>) {
        if let Phrase::Application(index) = argument {
            let inner = self.chart.items[index];
            match side {
                Some(side)
                    if self.grammar.admits(item.rule, side, inner.rule, inner.weakest[side.opposite() as usize]) =>
                {
                    item.weakest[side as usize] =
                        self.grammar.weakest_along(item.rule, side, inner.weakest[side as usize]);
                }
                None if self.grammar.is_argument(inner.rule) => {}
                _ => return,
            }
        }
        if side != Some(Side::Right) || self.may_end(item.rule, item.end) {
            self.add(item);
        }
    }

    fn add(&mut self, item: Item) {
        self.chart.reached = item.end;
        match self.known.entry((item.rule, item.done, item.origin, item.weakest)) {
            Entry::Occupied(known) => self.chart.items[*known.get()].rival = Some(item.step),
            Entry::Vacant(new) => {
                new.insert(self.chart.items.len());
                self.chart.items.push(item);
            }
        }
    }

    fn waits_for_last(&self, index: usize) -> bool {
        let item = &self.chart.items[index];
        item.done + 1 == self.grammar.rules[item.rule].parts.len()
    }

    /// Whether what stands before `origin` lets an application of `rule` begin there.
    fn may_begin(&mut self, rule: usize, origin: usize) -> bool {
        origin == 0
            || (0..self.waiting[origin].len()).any(|position| {
                let index = self.waiting[origin][position];
                !self.waits_for_last(index) || self.is_neighbour(self.chart.items[index].rule, Side::Right, rule)
            })
    }

    /// Whether the piece at `end` lets an application of `rule` end there.
    fn may_end(&mut self, rule: usize, end: usize) -> bool {
        let grammar = self.grammar;
        if end == grammar.tokens.len() || grammar.token(end) == Some(",") {
            return true;
        }
        grammar.rules.iter().enumerate().any(|(outer, follower)| {
            let mut places = follower.parts.windows(2).enumerate();
            places.any(|(place, pair)| {
                pair[0] == Part::Place
                    && grammar.matches(&pair[1], end)
                    && (place > 0 || self.is_neighbour(outer, Side::Left, rule))
            })
        })
    }

    fn is_neighbour(&mut self, outer: usize, side: Side, inner: usize) -> bool {
        self.neighbours[outer][side as usize].get_or_insert_with(|| self.grammar.neighbours(outer, side))[inner]
    }
}

/// The item after the first part of a rule.
fn begun(rule: usize, origin: usize, end: usize, argument: Option<Phrase>) -> Item {
    Item { rule, done: 1, origin, end, weakest: [rule; 2], step: Step { previous: None, argument }, rival: None }
}
