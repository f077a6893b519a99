//! The paths that a file names, outside its tests.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

pub type Path = Vec<String>;

#[derive(Default)]
pub struct Imports {
    /// Those of `use` declarations, and all others of two parts or more.
    pub paths: Vec<Path>,
    /// What each name that a `use` brings in stands for.
    pub names: BTreeMap<String, Path>,
}

impl Imports {
    pub fn of(source: &str) -> Self {
        let mut imports = Self::default();
        imports.scan(source.parse().expect("the file is Rust"));
        imports
    }

    fn scan(&mut self, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut rest = &tokens[..];
        while let [first, others @ ..] = rest {
            rest = match (first, others) {
                (TokenTree::Group(attribute), [keyword, _, _, after @ ..])
                    if is(keyword, "mod") && attribute.to_string() == "[cfg (test)]" =>
                {
                    after
                }
                (TokenTree::Group(group), _) => {
                    self.scan(group.stream());
                    others
                }
                (_, [next, ..]) if is(first, "use") && !is(next, "<") => {
                    self.tree(Path::new(), others)
                }
                (TokenTree::Ident(_), _) => {
                    let mut path = Path::new();
                    let after = segments(rest, &mut path);
                    self.paths.extend((path.len() > 1).then_some(path));
                    after
                }
                _ => others,
            };
        }
    }

    /// Reads one tree of a `use`, and returns what follows it.
    fn tree<'t>(&mut self, mut path: Path, tokens: &'t [TokenTree]) -> &'t [TokenTree] {
        let rest = segments(tokens, &mut path);
        if let [TokenTree::Group(group), after @ ..] = rest
            && group.delimiter() == Delimiter::Brace
        {
            let inner: Vec<TokenTree> = group.stream().into_iter().collect();
            for branch in inner.split(|token| is(token, ",")).filter(|it| !it.is_empty()) {
                self.tree(path.clone(), branch);
            }
            return after;
        }
        if path.len() > 1 {
            path.pop_if(|last| last == "self");
        }
        let name = match rest {
            [keyword, name, ..] if is(keyword, "as") => Some(name.to_string()),
            [star, ..] if is(star, "*") => None,
            _ => path.last().cloned(),
        };
        self.names.extend(name.map(|name| (name, path.clone())));
        self.paths.extend((!path.is_empty()).then_some(path));
        rest
    }
}

/// Adds the parts of `a::b::c` to `path`, and returns what follows them.
fn segments<'t>(mut tokens: &'t [TokenTree], path: &mut Path) -> &'t [TokenTree] {
    while let [TokenTree::Ident(name), rest @ ..] = tokens {
        path.push(name.to_string());
        match rest {
            [one, two, after @ ..] if is(one, ":") && is(two, ":") => tokens = after,
            _ => return rest,
        }
    }
    tokens
}

fn is(token: &TokenTree, text: &str) -> bool {
    match token {
        TokenTree::Ident(name) => name == text,
        TokenTree::Punct(sign) => text.chars().eq([sign.as_char()]),
        _ => false,
    }
}
