"""summary_clients.py CLIENT PLACE VALUE...: prints, as JSON, what an unmodified client finds for the values.

PLACE is the path of an MMDB file, or the port of the whois server on loopback.
"""

import json
import socket
import sys
from typing import Any
from unittest import mock


def with_maxminddb(path: str, values: list[str]) -> Any:
    import maxminddb

    modes = (maxminddb.MODE_MMAP_EXT, maxminddb.MODE_MEMORY)
    readers = [maxminddb.open_database(path, mode) for mode in modes]
    return [[reader.get(value) for value in values] for reader in readers]


def with_geoip2(path: str, values: list[str]) -> Any:
    import geoip2.database

    answers = map(geoip2.database.Reader(path).asn, values)
    return [
        [answer.autonomous_system_number, answer.autonomous_system_organization, str(answer.network)]
        for answer in answers
    ]


def with_cymruwhois(port: str, values: list[str]) -> Any:
    import cymruwhois

    client = cymruwhois.Client("127.0.0.1", int(port), memcache_host=None)
    # The client reads the first call's answers before it sends the second, so the server must answer as lines arrive.
    answers = [*client.lookupmany(values[:1]), *client.lookupmany(values[1:])]
    client.disconnect()
    return [[answer.asn, getattr(answer, "prefix", None), answer.cc, answer.owner] for answer in answers]


def with_ipwhois(port: str, values: list[str]) -> Any:
    from ipwhois.asn import IPASN
    from ipwhois.experimental import get_bulk_asn_whois
    from ipwhois.net import Net

    connect = socket.socket.connect
    # ipwhois has a fixed host and port, so its sockets are redirected to loopback.
    with mock.patch.object(socket.socket, "connect", lambda self, _: connect(self, ("127.0.0.1", int(port)))):
        # ipwhois would refuse documentation ranges.
        with mock.patch("ipwhois.net.ipv4_is_defined", return_value=(False, "", "")):
            net = Net(values[0])
        lines = [*get_bulk_asn_whois(values, retry_count=0, timeout=10).splitlines()[1:], net.get_asn_whois(0)]
    return [IPASN(net).parse_fields_whois(line) for line in lines]


print(json.dumps(globals()[f"with_{sys.argv[1]}"](sys.argv[2], sys.argv[3:])))
