//! Writes the issuer or subject of a certificate as text. The `rpki` crate keeps these names as opaque DER.
//!
//! An X.509 name is a sequence of sets, each of which holds pairs of an attribute's OID and its value.

use bcder::encode::Values;
use bcder::{Mode, Oid};
use rpki::repository::x509::Name;

use crate::syntax::lines::clean;

/// Returns the attributes of a name in the certificate's own order, such as `CN=ca,serialNumber=1F`.
pub fn format(name: &Name) -> String {
    let der = name.encode_ref().to_captured(Mode::Der);
    let mut parts = Vec::new();
    // The crate has checked this structure already, so nothing is lost by ignoring an error.
    let _ = Mode::Der.decode(der.as_slice(), |name| {
        name.take_sequence(|sets| {
            while let Some(()) = sets.take_opt_set(|set| {
                while let Some(part) = set.take_opt_sequence(|pair| {
                    let oid = Oid::take_from(pair)?;
                    let text = pair.take_primitive(|_, value| value.take_all())?;
                    Ok(format!("{}={}", short_name(&oid.to_string()), clean(&String::from_utf8_lossy(&text))))
                })? {
                    parts.push(part);
                }
                Ok(())
            })? {}
            Ok(())
        })
    });
    parts.join(",")
}

/// Returns the usual name of an attribute, or its dotted OID if it is not a common one.
fn short_name(oid: &str) -> &str {
    match oid {
        "2.5.4.3" => "CN",
        "2.5.4.5" => "serialNumber",
        "2.5.4.6" => "C",
        "2.5.4.7" => "L",
        "2.5.4.8" => "ST",
        "2.5.4.10" => "O",
        "2.5.4.11" => "OU",
        other => other,
    }
}
