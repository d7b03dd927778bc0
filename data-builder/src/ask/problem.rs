//! The reasons for which a value gets no answer from its registry.

use std::fmt;

use crate::lookup::Asked;

/// Why one value got no usable answer. No reason names the value, so that equal ones can be counted together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Problem {
    /// The server refused this question, and repeating it did not help or would not.
    Refused(Refusal),
    /// The question was not sent, because the server has refused others.
    Stopped,
    /// The question was not sent, because the server's daily limit on personal objects is near.
    DailyLimit,
    /// The question was not sent, because the last few to the server all failed.
    GivenUp,
    /// The server has no object for the value.
    NotFound,
    /// The server answered with this HTTP status, or with this `errorCode`.
    Status(u16),
    /// No answer arrived, for the reason that the HTTP client gave.
    Unreachable(String),
    /// The answer did not arrive in time.
    TimedOut,
    /// The answer is over the limit on its size.
    TooLarge,
    /// The answer is no RDAP network or autnum that the build can read.
    Unreadable,
    /// The object in the answer does not cover the value.
    NotCovering,
    /// The object in the answer is a placeholder, or a registry's own block.
    NoDelegation,
    /// The URL to ask, or that of a redirect, is missing or is no HTTP URL.
    BadUrl,
    /// A redirect led from HTTPS to HTTP.
    Downgrade,
    /// The server has no public address, and the user did not name it.
    PrivateAddress,
    /// The redirects went on beyond their limit.
    TooManyRedirects,
}

/// The way in which a server declined to answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Refusal {
    /// It gave this status, which means that it gets too many questions.
    Busy(u16),
    /// It said so in a notice or in a header, whatever the status.
    Notice,
    /// It gave this status, which means that this client may not have the answer at any pace.
    Denied(u16),
}

/// A problem, with the name of the server at which it arose.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unanswered {
    /// The RIR's name, or else the server's host.
    pub server: String,
    /// What went wrong.
    pub problem: Problem,
}

impl Problem {
    /// Returns the member `asked` of a value that had this problem.
    pub fn asked(&self) -> Asked {
        match self {
            Problem::Refused(_) | Problem::Stopped | Problem::DailyLimit => Asked::Refused,
            _ => Asked::Failed,
        }
    }

    /// Returns whether the problem lies with the server as a whole, so that its next answer is likely the
    /// same.
    pub fn is_outage(&self) -> bool {
        matches!(self, Problem::Unreachable(_) | Problem::TimedOut | Problem::Status(500..))
    }
}

/// Writes what follows the server's name in a sentence.
impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Refusal::Busy(status) => write!(out, "has had too many questions ({status})"),
            Refusal::Notice => write!(out, "says that its rate limit is exceeded"),
            Refusal::Denied(status) => write!(out, "denied access ({status})"),
        }
    }
}

impl fmt::Display for Unanswered {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} ", self.server)?;
        out.write_str(match &self.problem {
            Problem::Refused(refusal) => return refusal.fmt(out),
            Problem::Status(status) => return write!(out, "answered with the status {status}"),
            Problem::Unreachable(cause) => return write!(out, "could not be reached ({cause})"),
            Problem::Stopped => "has refused questions, and is not being asked for now",
            Problem::DailyLimit => "is not asked again today, since its limit on personal objects is near",
            Problem::GivenUp => "was no longer asked after several failures in a row",
            Problem::NotFound => "has no record of the value (404)",
            Problem::TimedOut => "did not answer in time",
            Problem::TooLarge => "gave an answer that is too large",
            Problem::Unreadable => "gave an answer that is no RDAP network or autnum",
            Problem::NotCovering => "gave an object that does not cover the value",
            Problem::NoDelegation => "gave only a placeholder or a registry's own block",
            Problem::BadUrl => "gave no valid HTTP URL to ask",
            Problem::Downgrade => "redirected from HTTPS to HTTP",
            Problem::PrivateAddress => "was not asked, because its address is not public",
            Problem::TooManyRedirects => "redirected too many times",
        })
    }
}
