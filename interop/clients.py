"""clients.py BASE_URL CLIENT: prints, as JSON, what one Python client reads from the server's answers."""

import json
import sys
import time


def with_whoisit(base):
    import whoisit

    def services(*entries):
        return {"services": [[list(entries), [base + "/"]]]}

    bootstrap = {
        "timestamp": int(time.time()),
        "asn": services("1-4294967295"),
        "ipv4": services("0.0.0.0/0"),
        "ipv6": services("::/0"),
        "dns": services("arpa"),
        "object": {"services": [[["nobody@example.net"], ["EXAMPLE"], [base + "/"]]]},
    }
    whoisit.load_bootstrap_data(json.dumps(bootstrap), allow_insecure=True)
    # whoisit's bootstrap refuses documentation ranges, so the mirror is added as a registry and asked by name.
    whoisit._bootstrap.RIR_RDAP_ENDPOINTS["mirror"] = base + "/"
    network = whoisit.ip("192.0.2.130", rir="mirror")
    return {
        "network": str(network["network"]),
        "abuse": network["entities"]["abuse"][0]["email"],
        "ipv6": whoisit.ip("2001:db8::1", rir="mirror")["name"],
        "statistics": whoisit.ip("203.0.113.1", rir="mirror")["country"],
        "autnum": whoisit.asn(64496, rir="mirror")["name"],
        "nameservers": whoisit.domain("2.0.192.in-addr.arpa", follow_related=False)["nameservers"],
        "entity": whoisit.entity("NOC1-EXAMPLE", rir="mirror")["handle"],
    }


def with_ipwhois(base):
    import ipwhois.net
    import ipwhois.rdap

    # ipwhois has no setting for the server, and refuses documentation addresses before it asks.
    ipwhois.rdap.BOOTSTRAP_URL = base
    ipwhois.net.ipv4_is_defined = lambda _: (False, "", "")

    def lookup(address):
        return ipwhois.rdap.RDAP(ipwhois.net.Net(address)).lookup(bootstrap=True, depth=1, retry_count=0)

    found = lookup("192.0.2.130")
    return {
        "network": found["network"]["cidr"],
        "abuse": found["objects"]["ABUSE1-EXAMPLE"]["contact"]["email"][0]["value"],
        "statistics": lookup("203.0.113.1")["network"]["country"],
        "missing contact": "GONE1-EXAMPLE" in lookup("198.51.100.70")["entities"],
    }


def with_rdap(base):
    import rdap

    client = rdap.RdapClient({"bootstrap_url": base})
    autnum = client.get_asn(64496)
    return {
        "holder": autnum.org_name,
        "emails": sorted(autnum.emails),
        "network": client.get_ip("192.0.2.130").data["name"],
        "domain": client.get_domain("2.0.192.in-addr.arpa").data["ldhName"],
        "entity": client.get_entity("NOC1-EXAMPLE").data["handle"],
    }


print(json.dumps(globals()["with_" + sys.argv[2]](sys.argv[1])))
