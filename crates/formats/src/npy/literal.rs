//! The Python literals that a .npy header is written in.

/// Deep enough for any nested record, shallow enough for any stack.
const MAX_DEPTH: usize = 64;

pub(super) enum Literal {
    Text(String),
    /// A number, `True`, `False` or `None`.
    Word(String),
    /// A tuple, a list, or a dictionary's keys and values in turn.
    Items(Vec<Literal>),
}

impl Literal {
    /// Reads one literal from the front of `text`.
    pub(super) fn parse(text: &mut &str, depth: usize) -> Option<Self> {
        *text = text.trim_start();
        // Python 2 marks Unicode strings.
        if text.starts_with("u'") {
            *text = &text[1..];
        }
        let mut chars = text.chars();
        match chars.next()? {
            quote @ ('\'' | '"') => {
                let mut value = String::new();
                loop {
                    match chars.next()? {
                        '\\' => value.push(chars.next()?),
                        c if c == quote => break,
                        c => value.push(c),
                    }
                }
                *text = chars.as_str();
                Some(Self::Text(value))
            }
            '(' | '[' | '{' if depth < MAX_DEPTH => {
                *text = chars.as_str();
                let mut items = Vec::new();
                loop {
                    *text = text.trim_start_matches([' ', '\t', '\n', ',', ':']);
                    if let Some(rest) = text.strip_prefix([')', ']', '}']) {
                        *text = rest;
                        return Some(Self::Items(items));
                    }
                    items.push(Self::parse(text, depth + 1)?);
                }
            }
            _ => {
                let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric())?);
                *text = rest;
                (!word.is_empty()).then(|| Self::Word(word.into()))
            }
        }
    }

    pub(super) fn items(&self) -> Option<&[Self]> {
        if let Self::Items(items) = self { Some(items) } else { None }
    }

    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        let mut pairs = self.items()?.chunks_exact(2);
        pairs.find(|pair| matches!(&pair[0], Self::Text(text) if text == key)).map(|pair| &pair[1])
    }

    pub(super) fn shape(&self) -> Option<Vec<u64>> {
        let axis = |item: &Self| match item {
            Self::Word(word) => word.trim_end_matches('L').parse().ok(),
            _ => None,
        };
        self.items()?.iter().map(axis).collect()
    }
}
