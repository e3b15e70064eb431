//! A layout brought to life: its widgets, and how a screen's room is shared among them.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Source;
use super::schema::Pane;
use crate::input::yaml::FileError;
use crate::record::RunMode;
use crate::twin::Twin;
use crate::ui::View;
use crate::ui::flowsheet::Flowsheet;
use crate::ui::paint::{split_left, split_top};
use crate::ui::widgets::{Setup, WIDGETS, Widget, check_signals};

/// Panes with a share keep this many cells when those with a size want them all.
const LEAST_SHARED_CELLS: u16 = 4;

pub struct ScreenSet {
    /// The least columns and rows.
    pub needs: [u16; 2],
    pub pages: Vec<Page>,
    pub strips: Node,
}

pub struct Page {
    pub name: String,
    pub opens: bool,
    pub root: Node,
    /// The widget that has the whole screen, by its place among those shown.
    pub enlarged: Option<usize>,
}

pub struct Leaf {
    pub widget: Box<dyn Widget>,
    pub passive: bool,
    /// Where it was last drawn.
    pub area: Rect,
}

enum Content {
    Leaf(Leaf),
    Rows(Vec<Node>),
    Columns(Vec<Node>),
}

pub struct Node {
    size: Option<u16>,
    share: Option<u16>,
    content: Content,
}

pub(super) struct Builder<'a> {
    pub twin: &'a Twin,
    pub flowsheet: Option<&'a Flowsheet>,
    pub mode: RunMode,
}

impl Builder<'_> {
    /// The screens and strips of some layouts, of which the first says what size is needed.
    pub fn screen_set(
        &self,
        layouts: &[&Source],
        additions: &[Source],
    ) -> Result<ScreenSet, FileError> {
        let (mut pages, mut strips) = (Vec::<Page>::new(), Vec::new());
        for source in layouts.iter().copied().chain(additions) {
            for (index, screen) in source.file.screens.iter().enumerate() {
                let key = ["screens".to_owned(), index.to_string()];
                let root = Node::rows(self.nodes(source, &screen.rows, &key, "rows")?);
                if self.takes(&screen.modes) && pages.iter().all(|page| page.name != screen.name) {
                    pages.push(Page {
                        name: screen.name.clone(),
                        opens: screen.opens,
                        root,
                        enlarged: None,
                    });
                }
            }
            strips.extend(self.nodes(source, &source.file.strips, &[], "strips")?);
        }
        Ok(ScreenSet {
            needs: layouts[0].file.needs,
            pages,
            strips: Node::rows(strips),
        })
    }

    pub fn takes(&self, modes: &[RunMode]) -> bool {
        modes.is_empty() || modes.contains(&self.mode)
    }

    /// Panes for other kinds of run are built too, and dropped, so that all their errors show.
    fn nodes(
        &self,
        source: &Source,
        panes: &[Pane],
        parent: &[String],
        list: &str,
    ) -> Result<Vec<Node>, FileError> {
        let mut nodes = Vec::new();
        for (index, pane) in panes.iter().enumerate() {
            let key = [parent, &[list.to_owned(), index.to_string()]].concat();
            let content = match WIDGETS
                .iter()
                .find(|(name, _)| Some(*name) == pane.widget.as_deref())
            {
                Some((name, make)) => {
                    let signals = pane.signals.iter().map(|name| self.twin.find_signal(name));
                    let signals = signals
                        .collect::<Result<_, _>>()
                        .map_err(|reason| source.error(&key, "signals", reason))?;
                    let setup = Setup {
                        twin: self.twin,
                        flowsheet: self.flowsheet,
                        signals,
                        passive: pane.passive,
                    };
                    check_signals(name, &setup)
                        .map_err(|reason| source.error(&key, "signals", reason))?;
                    Content::Leaf(Leaf {
                        widget: make(&setup),
                        passive: pane.passive,
                        area: Rect::ZERO,
                    })
                }
                None if pane.rows.is_empty() => {
                    Content::Columns(self.nodes(source, &pane.columns, &key, "columns")?)
                }
                None => Content::Rows(self.nodes(source, &pane.rows, &key, "rows")?),
            };
            if self.takes(&pane.modes) {
                nodes.push(Node {
                    size: pane.size,
                    share: pane.share,
                    content,
                });
            }
        }
        Ok(nodes)
    }
}

impl ScreenSet {
    pub fn page(&mut self, name: &str) -> Option<&mut Page> {
        self.pages.iter_mut().find(|page| page.name == name)
    }
}

impl Page {
    /// The widgets in view.
    pub fn leaves(&mut self, view: &View) -> Vec<&mut Leaf> {
        let mut leaves = self.root.leaves(view);
        self.enlarged.take_if(|place| *place >= leaves.len());
        match self.enlarged {
            Some(place) => vec![leaves.swap_remove(place)],
            None => leaves,
        }
    }

    pub fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        if self.enlarged.is_some()
            && let [leaf] = &mut self.leaves(view)[..]
        {
            return leaf.draw(view, area, buffer);
        }
        self.root.draw(view, area, buffer);
    }

    /// Moves on to the next widget that can use more room, and says whether anything changed.
    pub fn enlarge_next(&mut self, view: &View) -> bool {
        let (leaves, before) = (self.root.leaves(view), self.enlarged);
        let is_cramped = |leaf: &Leaf| {
            let wanted = leaf.widget.height(view, leaf.area.width);
            leaves.len() > 1 && wanted.is_none_or(|rows| rows > leaf.area.height)
        };
        let first = before.map_or(0, |place| place + 1);
        self.enlarged = (first..leaves.len()).find(|place| is_cramped(leaves[*place]));
        self.enlarged != before
    }
}

impl Leaf {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        self.area = area;
        if !area.is_empty() {
            self.widget.draw(view, area, buffer);
        }
    }
}

impl Node {
    fn rows(nodes: Vec<Node>) -> Self {
        Self {
            size: None,
            share: None,
            content: Content::Rows(nodes),
        }
    }

    pub fn shown(&self, view: &View) -> bool {
        match &self.content {
            Content::Leaf(leaf) => leaf.widget.shown(view),
            Content::Rows(nodes) | Content::Columns(nodes) => {
                nodes.iter().any(|node| node.shown(view))
            }
        }
    }

    /// The widgets that have something to show, in the order of the file.
    pub fn leaves(&mut self, view: &View) -> Vec<&mut Leaf> {
        match &mut self.content {
            Content::Leaf(leaf) => leaf
                .widget
                .shown(view)
                .then_some(leaf)
                .into_iter()
                .collect(),
            Content::Rows(nodes) | Content::Columns(nodes) => nodes
                .iter_mut()
                .flat_map(|node| node.leaves(view))
                .collect(),
        }
    }

    /// The rows that it wants, if all its widgets know theirs.
    pub fn height(&self, view: &View, width: u16) -> Option<u16> {
        match &self.content {
            Content::Leaf(leaf) => leaf.widget.height(view, width),
            Content::Rows(nodes) => {
                let shown = nodes.iter().filter(|node| node.shown(view));
                shown
                    .map(|node| node.fixed_rows(view, width))
                    .try_fold(0, |sum: u16, rows| Some(sum.saturating_add(rows?)))
            }
            Content::Columns(nodes) => {
                let shown: Vec<&Node> = nodes.iter().filter(|node| node.shown(view)).collect();
                let widths = divide(
                    width,
                    shown.iter().map(|node| (node.size, node.share)).collect(),
                );
                let heights = shown
                    .iter()
                    .zip(widths)
                    .map(|(node, width)| node.height(view, width));
                heights.collect::<Option<Vec<u16>>>()?.into_iter().max()
            }
        }
    }

    fn fixed_rows(&self, view: &View, width: u16) -> Option<u16> {
        self.size.or_else(|| {
            self.share
                .map_or_else(|| self.height(view, width), |_| None)
        })
    }

    pub fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let (nodes, across) = match &mut self.content {
            Content::Leaf(leaf) => return leaf.draw(view, area, buffer),
            Content::Rows(nodes) => (nodes, false),
            Content::Columns(nodes) => (nodes, true),
        };
        let shown: Vec<&mut Node> = nodes.iter_mut().filter(|node| node.shown(view)).collect();
        let wants = shown.iter().map(|node| {
            (
                if across {
                    node.size
                } else {
                    node.fixed_rows(view, area.width)
                },
                node.share,
            )
        });
        let sizes = divide(
            if across { area.width } else { area.height },
            wants.collect(),
        );
        let mut rest = area;
        for (node, size) in shown.into_iter().zip(sizes) {
            let (place, after) = if across {
                split_left(rest, size)
            } else {
                split_top(rest, size)
            };
            node.draw(view, place, buffer);
            rest = after;
        }
    }
}

/// Shares out `room` among panes given as (size, share). With no share at all, the last takes the rest.
fn divide(room: u16, wants: Vec<(Option<u16>, Option<u16>)>) -> Vec<u16> {
    let share = |want: &(Option<u16>, Option<u16>)| {
        if want.0.is_some() {
            0
        } else {
            u32::from(want.1.unwrap_or(1))
        }
    };
    let mut shares: u32 = wants.iter().map(share).sum();
    let sharers = wants.iter().filter(|want| want.0.is_none()).count() as u16;
    let kept = (sharers * LEAST_SHARED_CELLS).min(room / 2);
    let mut left = room - kept;
    let mut sizes = Vec::new();
    for want in &wants {
        let size = want.0.unwrap_or(0).min(left);
        sizes.push(size);
        left -= size;
    }
    left += kept;
    for (size, want) in sizes
        .iter_mut()
        .zip(&wants)
        .filter(|(_, want)| want.0.is_none())
    {
        *size = (u32::from(left) * share(want)).div_ceil(shares.max(1)) as u16;
        (left, shares) = (left - *size, shares - share(want));
    }
    if let Some(last) = sizes.last_mut() {
        *last += left;
    }
    sizes
}
