//! A graph whose edges join only neighbouring layers, which is what `order` and `heights` work on.
//! It knows no taxa.

/// One of the two layers beside another.
#[derive(Clone, Copy)]
pub(super) enum Adjacent {
    Previous,
    Next,
}

impl Adjacent {
    pub fn opposite(self) -> Adjacent {
        match self {
            Adjacent::Previous => Adjacent::Next,
            Adjacent::Next => Adjacent::Previous,
        }
    }
}

/// A taxon, a waypoint of a long edge, or an unseen placeholder that keeps room free for a name.
pub(super) struct Vertex {
    pub layer: u32,
    /// It orders the layer before anything is done about crossings.
    pub given_order: u32,
    /// The room that it needs.
    pub rows: f64,
    predecessors: Vec<u32>,
    successors: Vec<u32>,
}

impl Vertex {
    pub fn neighbours(&self, layer: Adjacent) -> &[u32] {
        match layer {
            Adjacent::Previous => &self.predecessors,
            Adjacent::Next => &self.successors,
        }
    }
}

/// Vertices in layers. They are numbered in the order in which they are added.
pub(super) struct LayeredGraph {
    pub vertices: Vec<Vertex>,
    /// The vertices of each layer, from the top.
    pub layers: Vec<Vec<u32>>,
    /// For each vertex: its index in its layer while the layers are ordered, and afterward the y of
    /// its middle, in rows from the top.
    pub positions: Vec<f64>,
}

impl LayeredGraph {
    pub fn new(layer_count: usize) -> LayeredGraph {
        LayeredGraph {
            vertices: Vec::new(),
            layers: vec![Vec::new(); layer_count],
            positions: Vec::new(),
        }
    }

    pub fn vertex(&self, number: u32) -> &Vertex {
        &self.vertices[number as usize]
    }

    /// Returns the new vertex's number.
    pub fn add_vertex(&mut self, layer: u32, given_order: u32, rows: f64) -> u32 {
        let number = self.vertices.len() as u32;
        self.vertices.push(Vertex {
            layer,
            given_order,
            rows,
            predecessors: Vec::new(),
            successors: Vec::new(),
        });
        self.layers[layer as usize].push(number);
        self.positions.push(0.0);
        number
    }

    /// `to` must be in the layer after that of `from`.
    pub fn add_edge(&mut self, from: u32, to: u32) {
        self.vertices[from as usize].successors.push(to);
        self.vertices[to as usize].predecessors.push(from);
    }

    pub fn add_edges(&mut self, from: u32, successors: impl Iterator<Item = u32>) {
        for to in successors {
            self.add_edge(from, to);
        }
    }

    /// The mean position of a vertex's neighbours in one layer, if it has any there.
    pub fn barycentre(&self, vertex: u32, layer: Adjacent) -> Option<f64> {
        let neighbours = self.vertex(vertex).neighbours(layer);
        let sum: f64 = neighbours
            .iter()
            .map(|&neighbour| self.positions[neighbour as usize])
            .sum();
        (!neighbours.is_empty()).then(|| sum / neighbours.len() as f64)
    }

    /// The layers' indices: from the first to the last if each follows the previous one, and else
    /// from the last to the first.
    pub fn sweep_order(&self, followed: Adjacent) -> impl Iterator<Item = usize> + use<> {
        let count = self.layers.len();
        (0..count).map(move |step| match followed {
            Adjacent::Previous => step,
            Adjacent::Next => count - 1 - step,
        })
    }
}
