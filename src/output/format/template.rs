//! A format string as a tree of literals, atoms, `%(if)` and `%(align)`.

use super::Lookups;
use super::atom::{Alignment, Atom, Condition, Control};
use super::row::SheetRow;
use crate::base::{Result, bytes};
use crate::git::appearance::color;
use crate::git::text::until_nul;
use crate::output::terminal::Screen;
use crate::output::width;
use bstr::ByteSlice;

/// The deepest nesting of `%(if)` and `%(align)`. Real formats stay below ten.
const MAX_NESTING: usize = 200;

/// A compiled `--format`.
pub struct Template {
    atoms: Vec<Atom>,
    /// Git complains of unmatched atoms only when it has a branch to show.
    nodes: Result<Vec<Node>>,
    /// The bytes that literals and padding can add to a line.
    pub fixed_size: usize,
}

enum Node {
    Literal(Vec<u8>),
    Atom(usize),
    Align(Alignment, Vec<Node>),
    If { condition: Condition, test: Vec<Node>, then: Vec<Node>, otherwise: Vec<Node> },
}

enum Piece {
    Node(Node),
    Control(Control),
}

impl Template {
    /// Compile `format` for output to `screen`.
    pub fn parse(format: &[u8], screen: Screen, lookups: &mut Lookups) -> Result<Self> {
        let (mut atoms, mut pieces, mut literal) = (Vec::new(), Vec::new(), Vec::new());
        let (mut fixed_size, mut leaves_color_on) = (format.len(), false);
        let hex = |digit: &u8| char::from(*digit).to_digit(16).map(|digit| digit as u8);
        let mut rest = format;
        while let [first, tail @ ..] = rest {
            rest = match (first, tail) {
                (b'%', [b'(', tail @ ..]) => {
                    let malformed = || {
                        fatal!("malformed format string {}", rest)
                            .followed_by(fatal!("unable to parse format string"))
                    };
                    let (text, tail) = tail.split_once_str(")").ok_or_else(malformed)?;
                    pieces.extend(
                        (!literal.is_empty())
                            .then(|| Piece::Node(Node::Literal(std::mem::take(&mut literal)))),
                    );
                    match Atom::parse(text, screen, lookups)? {
                        Atom::Rest => bail!("this command reject atom %({})", text),
                        Atom::Color(escape) if screen.colored => {
                            literal = escape;
                            leaves_color_on = if text.starts_with(b"*") {
                                leaves_color_on
                            } else {
                                text != b"color:reset"
                            };
                        }
                        Atom::Color(_) => {}
                        Atom::Control(control) => {
                            fixed_size += if let Control::Align(alignment) = control {
                                alignment.width
                            } else {
                                0
                            };
                            pieces.push(Piece::Control(control));
                        }
                        atom => {
                            pieces.push(Piece::Node(Node::Atom(atoms.len())));
                            atoms.push(atom);
                        }
                    }
                    tail
                }
                (b'%', [high, low, tail @ ..])
                    if let Some((high, low)) = hex(high).zip(hex(low)) =>
                {
                    literal.push(high << 4 | low);
                    tail
                }
                (b'%', [b'%', tail @ ..]) | (_, tail) => {
                    literal.push(*first);
                    tail
                }
            };
        }
        literal.extend(if leaves_color_on { color::RESET.as_bytes() } else { b"" });
        pieces.push(Piece::Node(Node::Literal(literal)));
        Ok(Self { atoms, nodes: nest(pieces), fixed_size })
    }

    /// The atoms that have a value, in order.
    pub(crate) fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// The same, to be changed.
    pub(crate) fn atoms_mut(&mut self) -> &mut [Atom] {
        &mut self.atoms
    }

    /// How many such atoms there are.
    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    /// Append the line of `row`.
    pub(crate) fn write(&self, row: &mut SheetRow, out: &mut Vec<u8>) -> Result<()> {
        // Git works out every atom, even in the half of an `%(if)` that is not shown.
        for (at, _) in self.atoms.iter().enumerate().filter(|(_, atom)| atom.has_bad_date()) {
            row.write(at, &mut Vec::new())?;
        }
        write_nodes(self.nodes.as_ref().map_err(Clone::clone)?, row, out)
    }
}

fn nest(pieces: Vec<Piece>) -> Result<Vec<Node>> {
    // Each open atom, with the nodes before it and its parts that are complete.
    let mut open: Vec<(Control, Vec<Node>, Vec<Vec<Node>>)> = Vec::new();
    let mut nodes = Vec::new();
    let without = |atom: &str, missing: &str| {
        fatal!("format: %({}) atom used without a %({}) atom", atom, missing)
    };
    for piece in pieces {
        let parts = open
            .last_mut()
            .filter(|(control, ..)| matches!(control, Control::If(_)))
            .map(|(.., parts)| parts);
        match piece {
            Piece::Node(node) => nodes.push(node),
            Piece::Control(Control::Then) => match parts.ok_or_else(|| without("then", "if"))? {
                parts if parts.is_empty() => parts.push(std::mem::take(&mut nodes)),
                _ => bail!("format: %(then) atom used more than once"),
            },
            Piece::Control(Control::Else) => match parts.ok_or_else(|| without("else", "if"))? {
                parts if parts.is_empty() => return Err(without("else", "then")),
                parts if parts.len() == 1 => parts.push(std::mem::take(&mut nodes)),
                _ => bail!("format: %(else) atom used more than once"),
            },
            Piece::Control(Control::End) => {
                let Some((control, outer, parts)) = open.pop() else {
                    bail!("format: %(end) atom used without corresponding atom")
                };
                let mut parts = parts.into_iter().chain([std::mem::replace(&mut nodes, outer)]);
                let first = parts.next().unwrap_or_default();
                nodes.push(match control {
                    Control::If(condition) => {
                        let then = parts.next().ok_or_else(|| without("if", "then"))?;
                        Node::If {
                            condition,
                            test: first,
                            then,
                            otherwise: parts.next().unwrap_or_default(),
                        }
                    }
                    Control::Align(alignment) => Node::Align(alignment, first),
                    _ => continue,
                });
            }
            Piece::Control(_) if open.len() == MAX_NESTING => {
                bail!("format: atoms are nested deeper than the limit of {}", MAX_NESTING)
            }
            Piece::Control(control) => open.push((control, std::mem::take(&mut nodes), Vec::new())),
        }
    }
    if open.is_empty() { Ok(nodes) } else { Err(fatal!("format: %(end) atom missing")) }
}

fn write_nodes(nodes: &[Node], row: &mut SheetRow, out: &mut Vec<u8>) -> Result<()> {
    for node in nodes {
        let start = out.len();
        match node {
            Node::Literal(text) => out.extend_from_slice(text),
            Node::Atom(atom) => row.write(*atom, out)?,
            Node::Align(alignment, inside) => {
                write_nodes(inside, row, out)?;
                // Git pads a C string.
                out.truncate(start + until_nul(&out[start..]).len());
                let padding = alignment.width.saturating_sub(width::of_text(&out[start..]));
                let left = padding * alignment.left_halves / 2;
                out.splice(start..start, std::iter::repeat_n(b' ', left));
                out.resize(out.len() + padding - left, b' ');
            }
            Node::If { condition, test, then, otherwise } => {
                write_nodes(test, row, out)?;
                let holds = match condition {
                    Condition::NotBlank => !bytes::trim(&out[start..]).is_empty(),
                    Condition::Equals(value) => out[start..] == **value,
                    Condition::Differs(value) => out[start..] != **value,
                };
                out.truncate(start);
                write_nodes(if holds { then } else { otherwise }, row, out)?;
            }
        }
    }
    Ok(())
}
