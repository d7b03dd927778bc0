//! The line that starts bulk mode, and the host name in it.

use std::str::FromStr;

/// The longest name that the DNS allows.
const MAX_HOST_BYTES: usize = 253;

/// The host name that the banner shows. Some clients accept only `whois.cymru.com` there.
#[derive(Clone)]
pub struct BannerHost(String);

impl BannerHost {
    /// The name that is shown unless the operator sets another.
    pub const DEFAULT: &str = "rdap-edge";

    /// Returns the banner, with the current time.
    pub(super) fn banner(&self) -> String {
        format!("Bulk mode; {} [{}]\n", self.0, jiff::Timestamp::now().strftime("%F %T +0000"))
    }
}

impl Default for BannerHost {
    fn default() -> BannerHost {
        BannerHost(BannerHost::DEFAULT.into())
    }
}

impl FromStr for BannerHost {
    type Err = String;

    /// Refuses any character that could end the line, or make a client take it for an answer. An empty text
    /// gives the default, as it does in the server's other variables.
    fn from_str(text: &str) -> Result<BannerHost, String> {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b".-_".contains(&byte);
        if text.len() > MAX_HOST_BYTES || !text.bytes().all(is_allowed) {
            return Err(format!(
                "expected a host name of up to {MAX_HOST_BYTES} letters, digits, '.', '-' and '_'"
            ));
        }
        Ok(if text.is_empty() { BannerHost::default() } else { BannerHost(text.into()) })
    }
}
