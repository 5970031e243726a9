//! The parts of the solver that can be switched off, one by one, to measure them or to find a fault.

macro_rules! techniques {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A built-in technique that [`Settings::without`](crate::Settings::without) can switch off. Separators are
        /// chosen by [`Settings::separators`](crate::Settings::separators) instead.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Technique {
            $($(#[$doc])* $variant,)*
        }

        impl Technique {
            /// Every technique.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name on the command line, such as `parallel-rows`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

techniques! {
    /// Presolve: rows that cannot bind, or that force all their variables.
    ForcingRows "forcing-rows",
    /// Presolve: rows that are multiples of one another.
    ParallelRows "parallel-rows",
    /// Presolve: rows that another row implies.
    DominatedRows "dominated-rows",
    /// Presolve: columns that are multiples of one another.
    ParallelColumns "parallel-columns",
    /// Presolve: columns that another column can replace at no greater cost.
    DominatedColumns "dominated-columns",
    /// Presolve: columns whose reduced cost has a known sign.
    DualFixing "dual-fixing",
    /// Presolve: equations in two variables.
    Doubletons "doubletons",
    /// Presolve: substitution of free and slack columns.
    Substitution "substitution",
    /// Presolve: smaller coefficients for integers.
    CoefficientTightening "coefficient-tightening",
    /// Presolve: real variables that can only be whole.
    ImpliedIntegers "implied-integers",
    /// Presolve: probing, which propagates the implications of both values of each binary.
    Probing "probing",
    /// Presolve: merging rows that allow one of a set of binaries.
    CliqueMerging "clique-merging",
    /// Restarts, once the search has fixed many integers, or its tree has proved large.
    Restarts "restarts",
    /// Cuts: lifted covers of knapsack rows.
    LiftedCovers "lifted-covers",
    /// Cuts: lifted flow covers.
    FlowCovers "flow-covers",
    /// Heuristic: weighted local search without an LP.
    FeasibilityJump "feasibility-jump",
    /// Heuristic: rounding and projection in turn.
    FeasibilityPump "feasibility-pump",
    /// Heuristic: rounding the LP's point.
    Rounding "rounding",
    /// Heuristic: rounding one variable after another, with an LP in between.
    Diving "diving",
    /// Heuristic: shifting single integers of the incumbent.
    OneOpt "one-opt",
    /// Heuristic: RENS, an LNS among the roundings of the LP's point.
    Rens "rens",
    /// Heuristic: RINS, an LNS where the incumbent and the LP's point differ.
    Rins "rins",
    /// Heuristic: mutation, an LNS over a connected part of the incumbent.
    Mutation "mutation",
    /// Search: conflict analysis, which finds out which sets of bounds cannot hold together.
    Conflicts "conflicts",
    /// Search: keeping and propagating the rows by which LPs closed nodes.
    DualProofs "dual-proofs",
    /// Search: strong branching, which solves the children's LPs before choosing a variable.
    StrongBranching "strong-branching",
    /// Search: preferring variables that imply much or take part in conflicts.
    InferenceScores "inference-scores",
    /// Search: orbital fixing, which skips subtrees that mirror others.
    Symmetry "symmetry",
    /// Search: solving the equations in whole numbers, where integers have no bounds.
    IntegerEquations "integer-equations",
    /// Presolve: keeping the implications that probing finds, for propagation, cuts and heuristics.
    Implications "implications",
    /// Presolve: solving the parts of the model that share no row, one by one.
    Components "components",
    /// Presolve: an integer for the sum of those that have one cost, to branch on.
    CostSums "cost-sums",
    /// Heuristic: fixing and propagating without an LP, with backtracking and a repair.
    FixPropagateRepair "fix-propagate-repair",
    /// Heuristic: a tabu search that sees the objective.
    LocalSearch "local-search",
    /// Heuristic: an LNS that fixes the integers of the largest reduced costs.
    ReducedCostLns "reduced-cost-lns",
    /// Heuristic: crossover, an LNS where the best solutions differ.
    Crossover "crossover",
    /// Search: conflict-driven search beside the tree, which needs no LP.
    ConflictSearch "conflict-search",
    /// Search: propagating the objective against the cutoff.
    ObjectivePropagation "objective-propagation",
    /// Search: propagating the short cuts of the root.
    CutPropagation "cut-propagation",
    /// Search: starting a sub-MIP, and the root after a restart, from the basis before it.
    WarmStarts "warm-starts",
    /// Presolve: adding a multiple of an equation to a row in which that cancels more entries than it brings.
    Sparsification "sparsification",
    /// Presolve: equations that are sums of other equations.
    DependentEquations "dependent-equations",
    /// Search: beginning some plunges at the node whose best solution is estimated to be best.
    NodeEstimates "node-estimates",
    /// Search: branching by conflicts and inferences, without strong branching, where the LP has many optima.
    DualDegeneracy "dual-degeneracy",
    /// Cuts: separating in the tree as often as that has paid.
    TreeCuts "tree-cuts",
    /// Search: orbital branching on matrices of integers whose columns can be exchanged at will.
    Orbitopes "orbitopes",
    /// Search: beginning the first LP from a crash basis, which has the switches of variable bounds, or a linear program's free columns.
    Crash "crash",
}

impl Technique {
    /// The technique of this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|technique| technique.name() == name)
    }
}

/// The techniques that are switched on.
#[derive(Clone, Copy)]
pub(crate) struct Switches {
    off: u64,
}

impl Switches {
    #[cfg(test)]
    pub const ALL: Self = Self { off: 0 };

    pub fn without(techniques: &[Technique]) -> Self {
        Self { off: techniques.iter().fold(0, |off, &technique| off | 1 << technique as u32) }
    }

    #[inline]
    pub fn has(self, technique: Technique) -> bool {
        self.off >> technique as u32 & 1 == 0
    }
}
