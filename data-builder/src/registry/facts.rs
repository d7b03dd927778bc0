//! The ways in which the RIRs differ, as data.
//!
//! Each RIR's file fills in one [`Facts`], so that a rule can ask the same question of all five.

use super::limits::{NationalServer, ServerLimits};

/// The names and conventions of one RIR.
pub struct Facts {
    /// The RIR's name in upper case, which is also the name of its database as a source.
    pub name: &'static str,
    /// Other words for the RIR in the names of sources, in handles and in host names.
    pub other_names: &'static [&'static str],
    /// The base URL of its RDAP service, as IANA's bootstrap files give it, with the final slash.
    pub rdap_url: &'static str,
    /// What its RDAP server allows one client.
    pub server_limits: ServerLimits,
    /// The RDAP servers to which its own redirects, where they lie outside its domain.
    pub national_servers: &'static [NationalServer],
    /// The ending of the handles that it gives to contacts, with the hyphen.
    pub handle_suffix: &'static str,
    /// The handles of the organisations under which it lists its own pools, and IANA's.
    pub own_organisations: &'static [&'static str],

    /// Its statuses for networks, each with the level that it stands for. Case is ignored.
    pub levels: &'static [(&'static str, Level)],
    /// The statuses that only the RIR can give. No holder can make such a block inside its own, so one
    /// that contains another allocation is a pool of the RIR.
    pub exclusive_statuses: &'static [&'static str],
    /// The statuses, as its RDAP server gives them, of the networks inside which nothing more specific can be
    /// registered. A status is left out if there is any doubt.
    pub final_statuses: &'static [&'static str],
    /// The words of its RDAP server for sub-delegations, where those are not the statuses in `levels`.
    pub rdap_sub_delegations: &'static [&'static str],
    /// Whether a sub-delegation may have exactly the same range as its parent.
    pub shares_ranges: bool,

    /// The prefixes of the names of its placeholders, which are its objects for space that is not its
    /// own. They are recognised in every source.
    pub placeholder_names: &'static [&'static str],
    /// More such prefixes, which are recognised only in this RIR's sources, because anyone else may use
    /// them for a real network.
    pub stub_names: &'static [&'static str],
    /// Phrases, in lower case, that mark a placeholder if the first line of its description has one.
    pub placeholder_descriptions: &'static [&'static str],
    /// The handles of the organisations under which it lists the space of the other RIRs.
    pub placeholder_organisations: &'static [&'static str],
    /// The prefixes of the names of its objects for space that the IETF has reserved.
    pub reserved_names: &'static [&'static str],

    /// Whether its database is RPSL, with maintainers and `ORG-` handles. If it is not, an object that
    /// has a maintainer and names this RIR as its source comes from the RIR's routing registry.
    pub has_maintainers: bool,
    /// Whether its answer for a resource also shows the contacts of the resource's holder.
    pub shows_holders_contacts: bool,
    /// Whether `pref` 1 marks the abuse mailbox in its jCards.
    pub prefers_abuse_mailbox: bool,
    /// Whether its AS numbers have no handles, so that a list of AS names has their organisations' names.
    pub calls_as_by_organisation: bool,
    /// Whether its statistics give each holder a new random UUID, as its opaque id, from one file to the next.
    pub changes_opaque_ids: bool,
    /// The opaque ids in its statistics that are known to stand for a national registry with all its members.
    /// The build also recognises such ids from the AS names, if it has any.
    pub pooled_ids: &'static [&'static str],
    /// The values that its dumps have in place of withheld ones.
    pub filler: Filler,
}

/// A network's place in the chain of delegation from an RIR to a user. Levels nearer the RIR sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Space that the RIR delegated to an ISP, to be handed on.
    Allocation,
    /// Space that the RIR delegated to a holder for its own use.
    Assignment,
    /// Space that an ISP delegated to another, to be handed on.
    SubAllocation,
    /// Space that an ISP delegated to a customer for its own use.
    SubAssignment,
}

impl Level {
    /// Returns whether the RIR itself made the delegation, with no ISP between it and the holder.
    pub fn is_direct(self) -> bool {
        self <= Level::Assignment
    }
}

/// The values that an RIR's exporter writes in place of withheld ones. `format/filler.rs` removes them.
pub struct Filler {
    /// The character that overwrites a whole value, or the part of an e-mail address before the `@`.
    pub mask: Option<char>,
    /// Dummy e-mail addresses.
    pub emails: &'static [&'static str],
    /// Dummy phone numbers.
    pub phones: &'static [&'static str],
    /// The endings of phone numbers whose last digits are hidden.
    pub phone_endings: &'static [&'static str],
    /// The prefixes of dummy lines in postal addresses.
    pub address_starts: &'static [&'static str],
    /// Dummy names of contacts.
    pub names: &'static [&'static str],
    /// The handles of dummy contacts.
    pub contacts: &'static [&'static str],
    /// Dummy values of RPSL's `changed`, each with its address and date.
    pub changes: &'static [&'static str],
    /// The titles of banners. A banner is a notice that the exporter adds to the remarks in a frame of
    /// asterisks, and its title is its first line of text.
    pub banners: &'static [&'static str],
}

impl Filler {
    /// No filler at all, as the default for the fields that an RIR's file leaves out.
    pub const NONE: Filler = Filler {
        mask: None,
        emails: &[],
        phones: &[],
        phone_endings: &[],
        address_starts: &[],
        names: &[],
        contacts: &[],
        changes: &[],
        banners: &[],
    };
}

impl Facts {
    /// Empty facts, as the default for the fields that an RIR's file leaves out.
    pub const NONE: Facts = Facts {
        name: "",
        other_names: &[],
        rdap_url: "",
        server_limits: ServerLimits::UNPUBLISHED,
        national_servers: &[],
        handle_suffix: "",
        own_organisations: &[],
        levels: &[],
        exclusive_statuses: &[],
        final_statuses: &[],
        rdap_sub_delegations: &[],
        shares_ranges: false,
        placeholder_names: &[],
        stub_names: &[],
        placeholder_descriptions: &[],
        placeholder_organisations: &[],
        reserved_names: &[],
        has_maintainers: false,
        shows_holders_contacts: false,
        prefers_abuse_mailbox: false,
        calls_as_by_organisation: false,
        changes_opaque_ids: false,
        pooled_ids: &[],
        filler: Filler::NONE,
    };
}
