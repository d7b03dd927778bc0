//! What there is to know about an RIR.

use rdap_edge::record::Statuses;

/// What a registration amounts to.
#[derive(Clone, Copy)]
pub struct Standing {
    pub status: Statuses,
    /// It only stands for what is registered elsewhere.
    pub is_placeholder: bool,
}

pub struct Facts {
    pub name: &'static str,
    /// Other words for it in sources, handles and host names.
    pub other_names: &'static [&'static str],
    /// How the names of its objects for space that is not its own start.
    pub placeholder_names: &'static [&'static str],
    /// More of those, which anyone else may use for a real network.
    pub stub_names: &'static [&'static str],
    /// How the names of its objects for reserved space start.
    pub reserved_names: &'static [&'static str],
    /// How the names of the blocks that IANA gave it start, where they lack its own name.
    pub top_block_names: &'static [&'static str],
}

impl Facts {
    pub const NONE: Facts = Facts {
        name: "",
        other_names: &[],
        placeholder_names: &[],
        stub_names: &[],
        reserved_names: &[],
        top_block_names: &[],
    };
}
