//! Says which server a question belongs to. Each server has its own queue, limits and pace.

use url::Url;

use crate::registry::{Registry, ServerLimits};

/// An RDAP server. With `--ask-server`, one address stands for several, one for each registry.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Server {
    /// The host that is connected to, with its port unless that is the scheme's own.
    host: String,
    /// The RIR whose own server this is or stands for.
    registry: Option<Registry>,
}

fn host_and_port(url: &Url) -> String {
    let host = url.host_str().unwrap_or_default().trim_end_matches('.');
    url.port().map_or_else(|| host.to_owned(), |port| format!("{host}:{port}"))
}

impl Server {
    /// Returns the server of a URL. A national registry's host in an RIR's domain is a server of its own.
    pub fn of(url: &Url) -> Server {
        let host = host_and_port(url);
        let is_its_own = |registry: &Registry| rdap_edge::text::authority(registry.facts().rdap_url) == host;
        Server { registry: Registry::ALL.into_iter().find(is_its_own), host }
    }

    /// Returns the server at `url` that takes the questions meant for `authority`.
    pub fn standing_for(url: &Url, authority: Option<&Url>) -> Server {
        let registry = authority.and_then(|authority| Server::of(authority).registry);
        let own = Server::of(url);
        Server { registry: own.registry.or(registry), ..own }
    }

    /// Returns the server that a redirect from this one leads to.
    pub fn redirected_to(&self, url: &Url) -> Server {
        if host_and_port(url) == self.host { self.clone() } else { Server::of(url) }
    }

    /// Returns what messages call the server.
    pub fn name(&self) -> &str {
        self.registry.map_or(&self.host, |registry| registry.name())
    }

    /// Returns a text that differs for any two servers.
    pub fn identity(&self) -> String {
        format!("{} {}", self.host, self.name())
    }

    /// Returns what the server allows one client.
    pub fn limits(&self) -> ServerLimits {
        let national = || Registry::of_national_server(&self.host).map(|(_, server)| server.limits);
        let own = self.registry.map(|registry| registry.facts().server_limits);
        own.or_else(national).unwrap_or(ServerLimits::UNPUBLISHED)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(text: &str) -> Url {
        text.parse().unwrap()
    }

    #[test]
    fn each_host_that_a_redirect_leads_to_is_a_server_of_its_own() {
        let apnic = Server::of(&url("https://rdap.apnic.net/ip/1.0.0.1"));
        let named = |target| apnic.redirected_to(&url(target)).name().to_owned();
        assert_eq!(named("https://RDAP.apnic.net:443/ip/1.0.0.0/24"), "APNIC");
        assert_eq!(named("https://jpnic.rdap.apnic.net/ip/1.0.0.1"), "jpnic.rdap.apnic.net");
        assert_eq!(named("https://rdap.db.ripe.net./ip/1.0.0.1"), "RIPE");
        assert_eq!(Server::of(&url("https://rdap.registro.br/")).limits().period.as_secs(), 60);
    }

    #[test]
    fn a_named_server_has_a_registrys_limits_but_not_its_identity() {
        let authority = url("https://rdap.lacnic.net/rdap/");
        let (named, real) =
            (Server::standing_for(&url("https://rdap.example/"), Some(&authority)), Server::of(&authority));
        assert_eq!(named.limits(), real.limits());
        assert_ne!(named.identity(), real.identity());
    }
}
