//! The Python literals that a .npy header is written in.

/// Deep enough for any nested record, shallow enough for any stack.
const MAX_DEPTH: usize = 64;

pub(super) enum Literal<'a> {
    Text(String),
    /// A number, `True`, `False` or `None`.
    Word(&'a str),
    /// A tuple, a list, or a dictionary's keys and values in turn, and how it was written.
    Items {
        items: Vec<Self>,
        source: &'a str,
    },
}

impl<'a> Literal<'a> {
    /// Reads one literal from the front of `text`.
    pub(super) fn parse(text: &mut &'a str, depth: usize) -> Option<Self> {
        *text = text.trim_start();
        // Python 2 marks Unicode strings.
        if text.starts_with("u'") || text.starts_with("u\"") {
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
                let start = *text;
                *text = chars.as_str();
                let mut items = Vec::new();
                loop {
                    *text = text.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
                    if let Some(rest) = text.strip_prefix([')', ']', '}']) {
                        *text = rest;
                        let source = &start[..start.len() - rest.len()];
                        return Some(Self::Items { items, source });
                    }
                    items.push(Self::parse(text, depth + 1)?);
                }
            }
            _ => {
                let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric())?);
                *text = rest;
                (!word.is_empty()).then_some(Self::Word(word))
            }
        }
    }

    pub(super) fn items(&self) -> Option<&[Self]> {
        if let Self::Items { items, .. } = self { Some(items) } else { None }
    }

    /// The items, if they are in round brackets.
    pub(super) fn tuple(&self) -> Option<&[Self]> {
        self.items()
            .filter(|_| matches!(self, Self::Items { source, .. } if source.starts_with('(')))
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
        // NumPy takes a bare number for a shape of one axis.
        self.items().unwrap_or(std::slice::from_ref(self)).iter().map(axis).collect()
    }
}
