//! A text as a tree of tokens. It shares no code with the product's parser, and knows just enough to rewrite safely.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Notation {
    Casl,
    Csp,
    Relational,
    Utp,
    Acp,
}

/// The words that begin a definition of a library.
pub const DEFINITIONS: &str = "library from logic spec ccspec adt view arch unit refinement";

/// The words that begin a CASL item, or end a basic specification.
const CASL_ITEMS: &str = "sort sorts esort op ops pred preds type types etype free generated var vars axiom axioms \
    then and with hide reveal local within closed end";

/// The words that stand within a CASL formula, in the place of a name or between terms.
const FORMULA_WORDS: &str = "forall exists not if when else def in as true false";

const OTHER_WORDS: &str = "get to given fit units result refined via behaviourally lambda assoc comm idem";

impl Notation {
    /// The words that begin an item of the notation's own.
    pub fn items(self) -> &'static str {
        match self {
            Notation::Casl => "",
            Notation::Csp => "data channel channels process assert",
            Notation::Relational => "data state init operation internal finalisation variant closure assert",
            Notation::Utp => "data alphabet record events constants predicates healthiness operator link assert",
            Notation::Acp => {
                "data actions communication propositions values variables condition conditions process assert"
            }
        }
    }

    /// Its other words and built-in names.
    fn words(self) -> &'static str {
        match self {
            Notation::Casl => "",
            Notation::Csp => {
                "let STOP SKIP DIV RUN CHAOS Events deadlock divergence deterministic F FD union inter diff carry defined values"
            }
            Notation::Relational => {
                "returns guard unchanged downward upward blocking nonblocking refusals angelic guarded traces \
                 always deadlock"
            }
            Notation::Utp => {
                "input output auxiliary default over is o mu nu unchanged skip state notin subset union inter provided \
                 idempotent monotonic commutes preserves on galois isomorphism between Main State Bool Event Set Trace"
            }
            Notation::Acp => {
                "T F D M t delta mu encap pre history basic initial last previous andthen orelse rightand rightor \
                 provided"
            }
        }
    }

    pub fn reserves(self, word: &str) -> bool {
        let lists = [DEFINITIONS, CASL_ITEMS, FORMULA_WORDS, OTHER_WORDS, self.items(), self.words()];
        lists.iter().any(|list| is_among(word, list))
    }
}

pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|each| each == word)
}

/// A word, a sign, an annotation, or an opening bracket with all up to its partner. `when ... else` counts as brackets.
#[derive(Clone, Debug)]
pub struct Token {
    /// The blanks before it.
    pub gap: String,
    pub text: String,
    pub notation: Notation,
    pub inner: Vec<Token>,
    /// The closing bracket, with the blanks before it.
    close: String,
}

impl Token {
    /// Any text, to be put in. It is split into tokens when the whole is read again.
    pub fn raw(text: &str) -> Token {
        let (gap, text) = (" ".into(), format!("{} ", text.trim_matches(' ')));
        Token { gap, text, notation: Notation::Casl, inner: Vec::new(), close: String::new() }
    }

    /// Whether it is one of these, which are separated by blanks.
    pub fn is(&self, list: &str) -> bool {
        is_among(&self.text, list)
    }

    /// A word without its primes, and without the dot of a field or dot-word.
    pub fn stem(&self) -> Option<&str> {
        Some(self.text.trim_start_matches('.').trim_end_matches('\''))
            .filter(|stem| stem.starts_with(char::is_alphabetic))
    }

    pub fn is_name(&self) -> bool {
        self.stem().is_some_and(|stem| !self.notation.reserves(stem))
    }

    pub fn is_annotation(&self) -> bool {
        self.text.starts_with('%')
    }

    /// Whether it ends the item before it.
    pub fn begins_item(&self) -> bool {
        self.is(DEFINITIONS) || self.is(CASL_ITEMS) || self.is(self.notation.items())
    }

    pub fn begins_line(&self) -> bool {
        self.gap.contains('\n')
    }
}

/// Reads a text, and drops its comments.
pub fn read(text: &str) -> Vec<Token> {
    let mut open = vec![Token::raw("")];
    let (mut rest, mut gap) = (text, String::new());
    let (mut logic, mut notation, mut previous) = (Notation::Casl, Notation::Casl, "");
    while !rest.is_empty() {
        let text;
        (text, rest) = rest.split_at(token_length(rest));
        if text.trim().is_empty() || ["%%", "%{", "%["].iter().any(|comment| text.starts_with(comment)) {
            gap += if text.starts_with('%') { " " } else { text };
            continue;
        }
        match text {
            _ if previous == "logic" => (logic, notation) = (logic_named(text), logic_named(text)),
            "ccspec" => notation = Notation::Csp,
            "spec" | "view" => notation = logic,
            _ => {}
        }
        // In `deadlock free`, the second word begins no item.
        if (previous, text) == ("deadlock", "free")
            && let Some(last) = open.last_mut().and_then(|group| group.inner.last_mut())
        {
            last.close = std::mem::take(&mut gap) + text;
            continue;
        }
        previous = text;
        let gap = std::mem::take(&mut gap);
        let ends_exception = text == "|>" && notation == Notation::Csp;
        if is_among(text, ") ] }") || ends_exception || text == "else" && open.last().unwrap().is("when") {
            let group = Token { close: gap + text, ..open.pop().unwrap() };
            open.last_mut().expect("a bracket closes nothing").inner.push(group);
            continue;
        }
        let token = Token { gap, text: text.into(), notation, inner: Vec::new(), close: String::new() };
        if token.is("( [ { when") { open.push(token) } else { open.last_mut().unwrap().inner.push(token) }
    }
    assert_eq!(open.len(), 1, "a bracket is not closed in:\n{text}");
    open.remove(0).inner
}

fn logic_named(name: &str) -> Notation {
    match name {
        "Relational" => Notation::Relational,
        "UTP" => Notation::Utp,
        "ACP" => Notation::Acp,
        _ if name.starts_with("CspCASL") => Notation::Csp,
        _ => Notation::Casl,
    }
}

fn token_length(text: &str) -> usize {
    let run =
        |from: usize, fits: &dyn Fn(char) -> bool| text[from..].find(|c| !fits(c)).map_or(text.len(), |n| from + n);
    let word = |from: usize| {
        let word = &text[..run(from, &|c| c.is_alphanumeric() || c == '_' || c == '\'')];
        word.find("__").unwrap_or(word.len())
    };
    for (start, end) in [("%{", "}%"), ("%[", "]%"), ("%(", ")%")] {
        if text.starts_with(start) {
            return text.find(end).unwrap() + end.len();
        }
    }
    if let Some(sign) = "[T= [F= [FD= [= =] [> =T= =F= =FD= =e= |_| ||_ __".split(' ').find(|s| text.starts_with(s)) {
        return sign.len();
    }
    let is_sign = |c| "+-*/\\&=<>!?:.$@#^~|".contains(c);
    match text.chars().next().unwrap() {
        _ if text.starts_with("%%") => run(0, &|c| c != '\n'),
        '%' | '.' if text[1..].starts_with(char::is_alphabetic) => word(1),
        first if first.is_whitespace() => run(0, &char::is_whitespace),
        first if first.is_alphanumeric() => word(0),
        first if is_sign(first) => run(0, &is_sign),
        first => first.len_utf8(),
    }
}

pub fn write(tokens: &[Token]) -> String {
    tokens.iter().map(|token| format!("{}{}{}{}", token.gap, token.text, write(&token.inner), token.close)).collect()
}

/// Each token, those within brackets too.
pub fn all(tokens: &[Token]) -> Vec<&Token> {
    tokens.iter().flat_map(|token| [token].into_iter().chain(all(&token.inner))).collect()
}

/// The first place from `start` on whose token fits, or the end.
pub fn find(tokens: &[Token], start: usize, fits: impl Fn(&Token) -> bool) -> usize {
    (start..tokens.len()).find(|at| fits(&tokens[*at])).unwrap_or(tokens.len())
}

/// The items that begin with one of these keywords, each with its keyword.
pub fn items(tokens: &[Token], keywords: &str) -> Vec<Range<usize>> {
    let starts = (0..tokens.len()).filter(|at| tokens[*at].is(keywords) && tokens[*at].begins_item());
    starts.map(|start| start..find(tokens, start + 1, Token::begins_item)).collect()
}

/// Puts the stretch `order[i]` in the place of stretch `i`. The stretches ascend, and do not overlap.
pub fn permute(tokens: &mut Vec<Token>, stretches: &[Range<usize>], order: &[usize]) {
    let old: Vec<Vec<Token>> = stretches.iter().map(|stretch| tokens[stretch.clone()].to_vec()).collect();
    for (place, stretch) in stretches.iter().enumerate().rev() {
        let mut moved = old[order[place]].clone();
        moved[0].gap = old[place][0].gap.clone();
        tokens.splice(stretch.clone(), moved);
    }
}
