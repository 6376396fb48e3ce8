//! What a method says of itself, and the features that a run may ask of it.
//!
//! A method is given only the plans whose features it lists. So an option that is new to it is
//! refused, and never ignored.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    /// In an undirected model.
    EdgeSteps,
    Reciprocity,
    Triad,
    NoIsolatedNodes,
    Weights,
    ForbiddenPairs,
    Groups,
    Window,
    /// Real times for an aging or a window.
    Clock,
    IdleTime,
    Aging,
    JointMass,
    OwnScale,
    OwnFitness,
    /// The steps of Krapivsky's and Bollobás's models, which draw sources too.
    TwoSides,
}

impl Feature {
    pub fn words(self) -> &'static str {
        match self {
            Self::EdgeSteps => "edge steps",
            Self::Reciprocity => "reciprocity",
            Self::Triad => "triad",
            Self::NoIsolatedNodes => "no isolated nodes",
            Self::Weights => "weights",
            Self::ForbiddenPairs => "forbidden pairs",
            Self::Groups => "groups",
            Self::Window => "a window",
            Self::Clock => "a clock",
            Self::IdleTime => "idle time",
            Self::Aging => "aging",
            Self::JointMass => "a mass that sees both degrees",
            Self::OwnScale | Self::OwnFitness => "values that differ by node",
            Self::TwoSides => "two sides",
        }
    }
}

#[derive(Clone, Copy)]
pub struct About {
    /// No other method has it.
    pub name: &'static str,
    /// What `Network.method` shows.
    pub family: &'static str,
    /// What `Model.explain` says.
    pub summary: &'static str,
    pub features: &'static [Feature],
}
