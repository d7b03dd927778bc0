//! inetnum, inet6num, aut-num and as-block.

use rdap_edge::record::Registration;

use super::token::{first_token, token};
use crate::format::rank::Ranked;
use crate::format::skip::{Parsed, Skip};
use crate::format::value;
use crate::registry::Standing;
use crate::syntax::attributes::Attributes;

pub fn parse(class: &str, key: &str, attributes: &Attributes, source: &str) -> Parsed<Ranked> {
    // LACNIC writes IPv6 under `inetnum:`, so the value decides the family.
    let is_network = class.starts_with("inet");
    let range = if is_network { value::ip_range(key)? } else { value::asn_range(key)? };
    let registration = Registration {
        range,
        name: first_token(attributes, if is_network { "netname" } else { "as-name" }),
        kind: first_token(attributes, "status"),
        country: value::country(&first_token(attributes, "country")),
        parent: String::new(),
    };
    if registration.kind.eq_ignore_ascii_case("available") {
        return Err(Skip::Unserved("available space in RPSL".into()));
    }
    let standing = Standing::in_rpsl(&registration, class == "as-block", source);
    let Ranked { mut record, rank } = Ranked::registration(registration, standing, source);
    // An aut-num may have the same single number, and needs the shorter handle.
    if class == "as-block" {
        record.set_handle(format!("AS{} - AS{}", range.first(), range.last()));
    }
    // RDAP has room for one country.
    let countries: Vec<_> = attributes.all("country").collect();
    if countries.len() > 1 {
        value::add_remark(
            &mut record,
            "countries",
            &countries.into_iter().map(token).collect::<Vec<_>>().join(" "),
        );
    }
    Ok(Ranked { record, rank })
}
