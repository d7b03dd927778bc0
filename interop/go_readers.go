// Prints, as JSON, what Go's unmodified readers find in an MMDB file.
//
// Usage: go_readers verify FILE, or go_readers asn FILE ADDRESS...
package main

import (
	"encoding/json"
	"log"
	"net"
	"os"

	"github.com/oschwald/geoip2-golang"
	"github.com/oschwald/maxminddb-golang"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// verify checks the whole file, and returns its type.
func verify(path string) string {
	reader, err := maxminddb.Open(path)
	check(err)
	check(reader.Verify())
	return reader.Metadata.DatabaseType
}

// asn returns the AS number and the organisation of each address. They are 0 and "" if unknown.
func asn(path string, addresses []string) (answers [][]any) {
	reader, err := geoip2.Open(path)
	check(err)
	for _, address := range addresses {
		answer, err := reader.ASN(net.ParseIP(address))
		check(err)
		answers = append(answers, []any{answer.AutonomousSystemNumber, answer.AutonomousSystemOrganization})
	}
	return answers
}

func main() {
	out := json.NewEncoder(os.Stdout)
	if os.Args[1] == "verify" {
		check(out.Encode(verify(os.Args[2])))
	} else {
		check(out.Encode(asn(os.Args[2], os.Args[3:])))
	}
}
