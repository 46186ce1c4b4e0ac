//! Finds the source files of a crate that import each other, directly or through others.
//!
//! A file *imports* another if it names an item that the other defines: in a `use`, or by a path in its code.
//! Re-exports are followed to the defining file. `mod`, `pub use` and `#[cfg(test)]` items import nothing, so a root
//! that only lists its parts is in no cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each file's text, by its path under `src`.
pub type Sources = BTreeMap<String, String>;

/// The segments of a path, such as `["crate", "check", "Fault"]`.
type Segments<'a> = Vec<&'a str>;

pub fn read(src: &Path) -> Sources {
    let mut sources = Sources::new();
    let mut folders = vec![src.to_owned()];
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let name = path.strip_prefix(src).unwrap().to_str().unwrap().replace('\\', "/");
                sources.insert(name, std::fs::read_to_string(path).unwrap());
            }
        }
    }
    sources
}

/// Every import that lies on a cycle, as `a.rs imports b.rs: Item, Other`.
pub fn cycles(sources: &Sources) -> Vec<String> {
    // A binary beside a library is a crate of its own, which nothing can import.
    let is_binary = |name: &str| name.starts_with("bin/") || (name == "main.rs" && sources.contains_key("lib.rs"));
    let files = sources.iter().filter(|(name, _)| !is_binary(name));
    let modules = Modules(files.map(|(name, text)| (module_of(name), File::parse(name, text))).collect());

    let mut imports = BTreeMap::<(&str, &str), BTreeSet<&str>>::new();
    for (module, file) in &modules.0 {
        for (definer, item) in file.paths.iter().filter_map(|path| modules.resolve(module, path)) {
            imports.entry((file.name, modules.0[&definer].name)).or_default().extend(item);
        }
    }
    imports.retain(|(from, to), items| from != to && !items.is_empty());
    let reaches = |start: &str, goal: &str| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(file) = open.pop() {
            open.extend(imports.keys().filter(|(from, to)| *from == file && seen.insert(*to)).map(|(_, to)| *to));
        }
        seen.contains(goal)
    };
    let on_cycle = imports.iter().filter(|((from, to), _)| reaches(to, from));
    on_cycle
        .map(|((from, to), items)| format!("{from} imports {to}: {}", Vec::from_iter(items.clone()).join(", ")))
        .collect()
}

fn module_of(name: &str) -> Segments<'_> {
    let mut module: Segments = name.trim_end_matches(".rs").split('/').collect();
    if matches!(module[..], [.., "mod"] | ["lib" | "main"]) {
        module.pop();
    }
    module
}

struct Modules<'a>(BTreeMap<Segments<'a>, File<'a>>);

impl<'a> Modules<'a> {
    /// The module to which `path` leads from `start`, and the item that it names there. `None` for another crate's.
    fn resolve(&self, start: &[&'a str], path: &[&'a str]) -> Option<(Segments<'a>, Option<&'a str>)> {
        let mut module = start.to_vec();
        for (position, &segment) in path.iter().enumerate() {
            let child = [&module[..], &[segment]].concat();
            match segment {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ => match self.0.get(&module)?.bound.get(segment).filter(|origin| origin[0] != segment) {
                    Some(origin) => return self.resolve(&module, &[origin, &path[position + 1..]].concat()),
                    None => return (position > 0).then_some((module, Some(segment))),
                },
            }
        }
        Some((module, None))
    }
}

#[derive(Default)]
struct File<'a> {
    name: &'a str,
    /// The path behind each name that a `use` binds.
    bound: BTreeMap<&'a str, Segments<'a>>,
    /// The paths in private `use`s and in the code, and the re-exported names that the code mentions.
    paths: Vec<Segments<'a>>,
}

impl<'a> File<'a> {
    fn parse(name: &'a str, text: &'a str) -> Self {
        let (mut file, tokens) = (Self { name, ..Self::default() }, tokens(text));
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            rest = match rest {
                ["#", "[", "cfg", "(", "test", ")", "]", item @ ..] | ["mod", item @ ..] => after_item(item),
                ["pub", "use", tree @ ..] | ["pub", "(", _, ")", "use", tree @ ..] => {
                    file.bind(Vec::new(), tree, false)
                }
                ["use", tree @ ..] => file.bind(Vec::new(), tree, true),
                // A method, a field, or a segment that follows generic arguments.
                ["." | "::", word, rest @ ..] if is_word(word) => rest,
                [word, ..] if is_word(word) => {
                    let (path, rest) = leading_path(rest);
                    if path.len() > 1 || word.starts_with(char::is_uppercase) || rest.first() == Some(&"(") {
                        file.paths.push(path);
                    }
                    rest
                }
                _ => &rest[1..],
            };
        }
        file
    }

    /// Reads one tree of a `use`, and returns what follows it.
    fn bind<'t>(&mut self, prefix: Segments<'a>, tree: &'t [&'a str], imports: bool) -> &'t [&'a str] {
        let (tail, rest) = leading_path(tree);
        let path = [prefix, tail].concat();
        let (name, rest) = match rest {
            ["::", "{", branches @ ..] => {
                let mut rest = branches;
                while rest[0] != "}" {
                    rest = if rest[0] == "," { &rest[1..] } else { self.bind(path.clone(), rest, imports) };
                }
                return &rest[1..];
            }
            ["as", name, rest @ ..] => (*name, rest),
            _ => (*path.iter().rfind(|&&segment| segment != "self").unwrap(), rest),
        };
        self.paths.extend(imports.then(|| path.clone()));
        self.bound.insert(name, path);
        rest
    }
}

fn leading_path<'t, 'a>(tokens: &'t [&'a str]) -> (Segments<'a>, &'t [&'a str]) {
    let (mut path, mut rest) = (vec![tokens[0]], &tokens[1..]);
    while let ["::", segment, after @ ..] = rest
        && (is_word(segment) || *segment == "*")
    {
        path.push(segment);
        rest = after;
    }
    (path, rest)
}

/// What follows the item, field or statement with which `tokens` begin.
fn after_item<'t, 'a>(tokens: &'t [&'a str]) -> &'t [&'a str] {
    let mut depth = 0;
    let ends = |token: &&str| {
        depth += i32::from(matches!(*token, "{" | "(" | "[")) - i32::from(matches!(*token, "}" | ")" | "]"));
        depth <= 0 && matches!(*token, "}" | ";")
    };
    tokens.iter().position(ends).map_or(&[], |end| &tokens[end + 1..])
}

fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphanumeric() || c == '_')
}

/// Words, `::`, `..` and single marks. Comments, strings and characters are left out.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let skipped = if first.is_whitespace() { Some(first.len_utf8()) } else { comment_or_literal(text) };
        let length = skipped.unwrap_or_else(|| match text {
            _ if is_word(text) => text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()),
            _ if text.starts_with("::") || text.starts_with("..") => 2,
            _ => first.len_utf8(),
        });
        tokens.extend(skipped.is_none().then(|| &text[..length]));
        text = &text[length..];
    }
    tokens
}

/// The length of the comment, string or character with which `text` begins.
fn comment_or_literal(text: &str) -> Option<usize> {
    let through = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    let raw = text.strip_prefix('r').or(text.strip_prefix("br"));
    if let Some((raw, quoted)) = raw.map(|raw| (raw, raw.trim_start_matches('#')))
        && quoted.starts_with('"')
    {
        return Some(through(text.len() - quoted.len() + 1, &format!("\"{}", &raw[..raw.len() - quoted.len()])));
    }
    match text.as_bytes() {
        [b'/', b'/', ..] => Some(through(2, "\n")),
        [b'/', b'*', ..] => Some(through(2, "*/")),
        [b'\'', b'\\', ..] => Some(through(3, "'")),
        [b'\'', ..] if text.chars().nth(2) == Some('\'') => Some(through(1, "'")),
        [b'"', inside @ ..] => {
            let mut end = 0;
            while inside[end] != b'"' {
                end += if inside[end] == b'\\' { 2 } else { 1 };
            }
            Some(end + 2)
        }
        _ => None,
    }
}
