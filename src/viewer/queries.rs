//! The thread that reads a tree on behalf of the pointer and the panels, since any such read can fault.

use std::sync::Arc;

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};

use super::Wake;
use crate::{
    scene::{Picked, Plan, pick},
    store::Tree,
    view::{
        PanelNode, SEARCH, Snapshot,
        comparing::{Correspondence, correspondences},
        details::{self, Details, Listed},
    },
};

/// The most hits that are listed.
const LISTED: usize = 2000;

/// A node, with all there is to say of it.
pub struct Pointed {
    /// Of all the panels, when it was looked up.
    trees: Vec<Arc<Tree>>,
    pub details: Details,
    /// The node in its panel, and then the nodes that correspond to it in theirs.
    pub lit: Vec<PanelNode>,
    /// Of an alignment.
    pub column: Option<u32>,
}

impl Pointed {
    /// Whether it is about the trees that are shown now.
    pub fn is_in(&self, now: &Snapshot) -> bool {
        self.trees
            .iter()
            .map(Arc::as_ptr)
            .eq(now.panels.iter().map(|shown| Arc::as_ptr(&shown.tree)))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Hover,
    Select,
    Focus,
    Menu([f64; 2]),
}

pub enum Question {
    /// What is at a pixel. A label there wins over the edges.
    At {
        plan: Arc<Plan>,
        pixel: [i32; 2],
        label: Option<Picked>,
        purpose: Purpose,
    },
    /// The selection, and with true the hits as well.
    Describe(Arc<Snapshot>, bool),
}

pub enum Response {
    Pointed(Purpose, Option<Arc<Pointed>>),
    Described(Option<Arc<Pointed>>, Option<Arc<Vec<Listed>>>),
}

pub struct Queries {
    questions: Sender<Question>,
    responses: Receiver<Option<Response>>,
    pub waiting: usize,
}

impl Queries {
    pub fn start(wake: Wake) -> Result<Queries> {
        let ((questions, inbox), (outbox, responses)) = (
            crossbeam_channel::bounded::<Question>(1024),
            crossbeam_channel::unbounded(),
        );
        let run = move || {
            while let Ok(first) = inbox.recv() {
                let batch: Vec<Question> = std::iter::once(first).chain(inbox.try_iter()).collect();
                for (at, question) in batch.iter().enumerate() {
                    let needless = batch[at + 1..].iter().any(|later| later.replaces(question));
                    let _ = outbox.send((!needless).then(|| question.answer()));
                }
                wake();
            }
        };
        crate::base::spawn("queries", run)?;
        Ok(Queries {
            questions,
            responses,
            waiting: 0,
        })
    }

    pub fn ask(&mut self, question: Question) {
        self.waiting += usize::from(self.questions.try_send(question).is_ok());
    }

    pub fn receive(&mut self) -> Option<Response> {
        self.responses
            .try_iter()
            .inspect(|_| self.waiting -= 1)
            .flatten()
            .next()
    }
}

impl Question {
    fn replaces(&self, earlier: &Question) -> bool {
        match (self, earlier) {
            (
                Question::At {
                    purpose: Purpose::Hover,
                    ..
                },
                Question::At {
                    purpose: Purpose::Hover,
                    ..
                },
            ) => true,
            (Question::Describe(_, hits), Question::Describe(_, earlier_hits)) => {
                hits >= earlier_hits
            }
            _ => false,
        }
    }

    fn answer(&self) -> Response {
        match self {
            &Question::At {
                ref plan,
                pixel: [x, y],
                label,
                purpose,
            } => Response::Pointed(
                purpose,
                label
                    .or_else(|| pick(plan, x, y))
                    .and_then(|at| describe(&plan.snapshot, at)),
            ),
            Question::Describe(now, hits) => {
                let selected = now
                    .selection()
                    .and_then(|node| describe(now, Picked::node(node.panel, node.id())));
                Response::Described(
                    selected,
                    hits.then(|| Arc::new(details::list(now, SEARCH, LISTED))),
                )
            }
        }
    }
}

fn describe(
    now: &Snapshot,
    Picked {
        panel,
        node,
        column,
    }: Picked,
) -> Option<Arc<Pointed>> {
    let shown = now.panels.get(panel.index())?;
    let pointed = now.node(panel, node).ok()?;
    let mut details = Details::of(shown, node);
    let mut lit = vec![pointed];
    if let Some(facts) = now
        .alignment
        .as_ref()
        .zip(column)
        .and_then(|(aligned, column)| aligned.facts(pointed.geometry.first_leaf, column))
    {
        details.facts = facts;
    }
    for Correspondence { fact, node: found } in correspondences(now, pointed) {
        details.facts.push(fact);
        lit.extend(found);
    }
    // A tooltip has room for few attributes, so those in use come first.
    let used = now
        .view
        .color_by
        .iter()
        .chain(&now.view.strips)
        .chain(now.view.query().and_then(|query| query.column.as_ref()));
    details.attributes.sort_by_key(|fact| {
        !used
            .clone()
            .any(|name| name.eq_ignore_ascii_case(&fact.label))
    });
    Some(Arc::new(Pointed {
        trees: now.panels.iter().map(|shown| shown.tree.clone()).collect(),
        details,
        lit,
        column,
    }))
}
