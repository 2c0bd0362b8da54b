//! The data of the random processes, and a list of all the events that they can do.

use std::sync::LazyLock;

use itertools::Itertools;

pub const DATA: &str = "
  data Int then
    free type B ::= b
    free type A ::= a | sort B
    free type D ::= d
    free type Pair ::= pr(first :? A; second :? D) | none
";

/// Each counterexample is checked against these axioms, so they are left out where no renaming needs them.
pub const RELATION: &str = "    pred r : A * A; pred r : D * A
    forall s, t : A; z : D . r(s, t) <=> s = a . r(z, t) <=> t = b
";

/// `beat` is left to the recursive processes, which hide it.
pub const CHANNELS: &str = "  channels go, halt, beat; c : D; u, v : A; n : Int; m : {0..1}; p : Pair
           two : A.D; both : A.A; w : Int.A
";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    A,
    D,
    /// No process gets beyond 0, 1 and 2.
    Int,
    Pair,
}

/// A position among the constants of a sort, unless it is undefined.
pub type Value = Option<u8>;
pub const VALUE_A: Value = Some(0);
pub const VALUE_B: Value = Some(1);

impl Sort {
    pub fn name(self) -> &'static str {
        ["A", "D", "Int", "Pair"][self as usize]
    }

    /// Each sort has one variable, so binders often hide each other.
    pub fn variable(self) -> &'static str {
        ["x", "y", "i", "q"][self as usize]
    }

    fn constants(self) -> &'static [&'static str] {
        [&["a", "b"][..], &["d"], &["0", "1", "2"], &["pr(a, d)", "pr(b, d)", "none"]][self as usize]
    }

    pub fn text(self, value: Value) -> &'static str {
        let undefined = ["first(none)", "second(none)", "(1 div 0)", "pr(first(none), d)"][self as usize];
        value.map_or(undefined, |value| self.constants()[usize::from(value)])
    }

    pub fn values(self) -> Vec<Value> {
        (0..).take(self.constants().len()).map(Some).chain([None]).collect()
    }
}

/// A channel with the sorts of its fields, or a sort whose values are events.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Port(pub &'static str, pub &'static [Sort]);

pub const PLAIN_A: Port = Port("A", &[Sort::A]);
pub const PLAIN_D: Port = Port("D", &[Sort::D]);
pub const PORTS: [Port; 13] = [
    PLAIN_A,
    PLAIN_D,
    Port("go", &[]),
    Port("halt", &[]),
    Port("c", &[Sort::D]),
    Port("u", &[Sort::A]),
    Port("v", &[Sort::A]),
    Port("n", &[Sort::Int]),
    Port("m", &[Sort::Int]),
    Port("p", &[Sort::Pair]),
    Port("two", &[Sort::A, Sort::D]),
    Port("both", &[Sort::A, Sort::A]),
    Port("w", &[Sort::Int, Sort::A]),
];

/// A position in [`ALPHABET`].
pub type Event = u8;
/// A set of events, one bit for each.
pub type Events = u128;
/// Adding this to an event gives a copy that no process does.
pub const PRIVATE: Event = 63;
pub const TICK: Event = 127;
pub const SIGMA: Events = !(1 << TICK);

static ALPHABET: LazyLock<Vec<(Port, Vec<Value>)>> = LazyLock::new(|| {
    let tuples = |port: Port| port.1.iter().map(|sort| sort.values()).multi_cartesian_product();
    let all = PORTS.into_iter().flat_map(|port| tuples(port).map(move |fields| (port, fields))).collect_vec();
    assert!(all.len() <= PRIVATE.into());
    all
});

impl Port {
    pub fn is_channel(self) -> bool {
        ![PLAIN_A, PLAIN_D].contains(&self)
    }

    /// The events that begin with these fields, in the order of their other fields.
    pub fn events(self, first: &[Value]) -> Vec<Event> {
        let fits = |(port, fields): &(Port, Vec<Value>)| port.0 == self.0 && fields.starts_with(first);
        (0..).zip(&*ALPHABET).filter(|(_, each)| fits(each)).map(|(event, _)| event).collect()
    }

    pub fn event(self, fields: &[Value]) -> Event {
        self.events(fields)[0]
    }
}

pub fn has(events: Events, event: Event) -> bool {
    events >> event & 1 == 1
}

pub fn set_of(events: impl IntoIterator<Item = Event>) -> Events {
    events.into_iter().fold(0, |set, event| set | 1 << event)
}

pub fn members(events: Events) -> impl Iterator<Item = Event> {
    (0..PRIVATE).filter(move |event| has(events, *event))
}

fn all_with(test: impl Fn(Port, &[Value]) -> bool) -> Events {
    set_of((0..).zip(&*ALPHABET).filter(|(_, (port, fields))| test(*port, fields)).map(|(event, _)| event))
}

pub static UNDEFINED: LazyLock<Events> = LazyLock::new(|| all_with(|_, fields| fields.contains(&None)));
/// The events that the declaration of `m` rules out.
pub static NOT_CARRIED: LazyLock<Events> =
    LazyLock::new(|| all_with(|port, fields| port.0 == "m" && !matches!(fields, [Some(0 | 1)])));

pub fn event_text(event: Event) -> String {
    let (port, fields) = &ALPHABET[usize::from(event)];
    let fields = port.1.iter().zip(fields).map(|(sort, value)| sort.text(*value));
    port.is_channel().then_some(port.0).into_iter().chain(fields).join(" ! ")
}
