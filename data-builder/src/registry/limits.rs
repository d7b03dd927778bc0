//! What an RDAP server allows one client, which `lookup --ask` keeps to.

use std::time::Duration;

/// The limits of one RDAP server, and how long to stay away when it refuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ServerLimits {
    /// The most questions in any one `period`.
    pub questions: usize,
    /// The time in which `questions` are counted.
    pub period: Duration,
    /// The most contacts, other than organisations and abuse roles, that it gives out in a day.
    pub personal_objects_a_day: Option<u32>,
    /// Whether its 403 means too many questions. Any other server's 403 is final.
    pub limits_with_403: bool,
    /// How long to wait after a first refusal that names no time.
    pub pause: Duration,
    /// How long to ask nothing after several refusals.
    pub stop: Duration,
}

impl ServerLimits {
    /// The limits that are assumed for a server that publishes none.
    pub const UNPUBLISHED: ServerLimits = ServerLimits {
        questions: 5,
        period: Duration::from_secs(1),
        personal_objects_a_day: None,
        limits_with_403: false,
        pause: Duration::from_secs(5),
        stop: Duration::from_hours(1),
    };
}

/// The RDAP server of a national registry.
pub struct NationalServer {
    /// Its host name.
    pub host: &'static str,
    /// What it allows one client.
    pub limits: ServerLimits,
}
