//! What there is to know about an RIR.

pub struct Facts {
    pub name: &'static str,
    /// Other words for it in sources, handles and host names.
    pub other_names: &'static [&'static str],
    /// Its RDAP service, as IANA's bootstrap files give it.
    pub rdap_url: &'static str,
    /// How the handles that it gives to contacts end.
    pub handle_suffix: &'static str,
    /// The organisations under which it lists its own pools, and IANA's.
    pub own_organisations: &'static [&'static str],

    /// Its statuses for networks, in any case.
    pub levels: &'static [(&'static str, Level)],
    /// Those of them that no holder can give, so that a block which contains another is the RIR's.
    pub exclusive_statuses: &'static [&'static str],
    /// A sub-delegation may have the very range of its parent.
    pub shares_ranges: bool,

    /// How the names of its objects for space that is not its own start.
    pub placeholder_names: &'static [&'static str],
    /// More of those, which anyone else may use for a real network.
    pub stub_names: &'static [&'static str],
    /// Words in the description of such an object, in lower case.
    pub placeholder_descriptions: &'static [&'static str],
    /// The organisations under which it lists the space of the other RIRs.
    pub placeholder_organisations: &'static [&'static str],
    /// How the names of its objects for reserved space start.
    pub reserved_names: &'static [&'static str],

    /// Its database is RPSL, with maintainers and `ORG-` handles. If not, an RPSL object of its
    /// name with a maintainer is from its routing registry.
    pub has_maintainers: bool,
    /// Its answers for a resource show the contacts of the holder too.
    pub shows_holders_contacts: bool,
    /// In its jCards, `pref` 1 marks the abuse mailbox.
    pub prefers_abuse_mailbox: bool,
    pub filler: Filler,
}

/// Who a network was handed to, and by whom. From the top down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// By the RIR, to be handed on.
    Allocation,
    /// By the RIR, to be used.
    Assignment,
    SubAllocation,
    SubAssignment,
}

impl Level {
    /// No ISP stands between the RIR and the holder.
    pub fn is_direct(self) -> bool {
        self <= Level::Assignment
    }
}

/// What its exporter writes in place of a withheld value.
pub struct Filler {
    /// A value, or the part of an e-mail address before the `@`, of this character alone.
    pub mask: Option<char>,
    pub emails: &'static [&'static str],
    pub phones: &'static [&'static str],
    /// How a phone number ends whose last digits are hidden.
    pub phone_endings: &'static [&'static str],
    /// How a line of an address starts.
    pub address_starts: &'static [&'static str],
    pub names: &'static [&'static str],
    pub contacts: &'static [&'static str],
    /// Whole values of RPSL's `changed`.
    pub changes: &'static [&'static str],
    /// The first line of text in a remark that is framed by asterisks.
    pub banners: &'static [&'static str],
}

impl Filler {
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
    pub const NONE: Facts = Facts {
        name: "",
        other_names: &[],
        rdap_url: "",
        handle_suffix: "",
        own_organisations: &[],
        levels: &[],
        exclusive_statuses: &[],
        shares_ranges: false,
        placeholder_names: &[],
        stub_names: &[],
        placeholder_descriptions: &[],
        placeholder_organisations: &[],
        reserved_names: &[],
        has_maintainers: false,
        shows_holders_contacts: false,
        prefers_abuse_mailbox: false,
        filler: Filler::NONE,
    };
}
