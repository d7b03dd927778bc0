#!/usr/bin/env bash
# Regenerates the RPKI certificates and signed objects of sample/ with OpenSSL. Their keys are thrown away.
set -euo pipefail
out=$(cd "$(dirname "$0")/.." && pwd)/sample/rpki.example.net
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p "$out/ta" "$out/nic" "$out/acme"
rsync=rsync://rpki.example.net
serial=1000

# certify NAME ISSUER ISSUER_URI KEY_OPTION EXTENSION...
# Makes NAME.key and the certificate NAME.pem, which is self-signed if NAME is ISSUER.
certify() {
  local name=$1 issuer=$2 issuer_uri=$3 key=$4 signer=(-key "$1.key")
  openssl genpkey -quiet -algorithm "${key%% *}" -pkeyopt "${key#* }" -out "$name.key"
  printf '%s\n' subjectKeyIdentifier=hash certificatePolicies=critical,1.3.6.1.5.5.7.14.2 "${@:5}" >"$name.ext"
  if [ "$name" != "$issuer" ]; then
    signer=(-CA "$issuer.pem" -CAkey "$issuer.key")
    printf '%s\n' authorityKeyIdentifier=keyid "authorityInfoAccess=caIssuers;URI:$issuer_uri" \
      "crlDistributionPoints=URI:${issuer_uri%.cer}.crl" >>"$name.ext"
  fi
  openssl req -new -key "$name.key" -subj "/CN=$name" |
    openssl x509 -req "${signer[@]}" -set_serial $((serial += 1)) -days 3650 -extfile "$name.ext" -out "$name.pem" 2>/dev/null
}

# authority NAME ISSUER DIRECTORY FILE ADDRESSES AS_NUMBERS
# Makes the certificate of a CA that holds these resources and publishes in DIRECTORY, and saves it as FILE.
authority() {
  certify "$1" "$2" "$rsync/ta/ta.cer" "RSA rsa_keygen_bits:2048" basicConstraints=critical,CA:true \
    keyUsage=critical,keyCertSign,cRLSign "sbgp-ipAddrBlock=critical,$5" "sbgp-autonomousSysNum=critical,$6" \
    "subjectInfoAccess=caRepository;URI:$rsync/$3/,rpkiManifest;URI:$rsync/$3/$3.mft,rpkiNotify;URI:https://rrdp.$3.example/notification.xml"
  openssl x509 -in "$1.pem" -outform DER -out "$out/$4"
}

# sign FILE CONTENT_TYPE RESOURCES
# Makes a signed object under ACME-CA. Its content comes on standard input, in asn1parse's notation.
sign() {
  cat >content.cnf
  openssl asn1parse -genconf content.cnf -noout -out content.der
  certify "$1" ACME-CA "$rsync/nic/acme.cer" "RSA rsa_keygen_bits:2048" keyUsage=critical,digitalSignature \
    "subjectInfoAccess=signedObject;URI:$rsync/acme/$1" "$3"
  openssl cms -sign -binary -nodetach -nosmimecap -keyid -md sha256 -econtent_type "1.2.840.113549.1.9.16.1.$2" \
    -in content.der -signer "$1.pem" -inkey "$1.key" -outform DER -out "$out/acme/$1"
}

# roa FILE ORIGIN RESOURCES [FAMILY PREFIX MAX_LENGTH]...
# Makes a ROA. FAMILY is 1 for IPv4 or 2 for IPv6, and PREFIX is the prefix's bytes in hex.
roa() {
  local file=$1 origin=$2 resources=$3 families="" sections=""
  shift 3
  while [ $# -gt 0 ]; do
    families+="f$1=SEQUENCE:family$1"$'\n'
    sections+="[family$1]
afi=FORMAT:HEX,OCTETSTRING:000$1
addresses=SEQUENCE:addresses$1
[addresses$1]
address=SEQUENCE:address$1
[address$1]
prefix=FORMAT:HEX,BITSTRING:$2
max=INTEGER:$3
"
    shift 3
  done
  printf 'asn1=SEQUENCE:roa\n[roa]\norigin=INTEGER:%s\nfamilies=SEQUENCE:families\n[families]\n%s%s' \
    "$origin" "$families" "$sections" | sign "$file" 24 "sbgp-ipAddrBlock=critical,$resources"
}

authority NIC-TA NIC-TA nic ta/ta.cer IPv4:0.0.0.0/0,IPv6:::/0 AS:0-4294967295
authority ACME-CA NIC-TA acme nic/acme.cer IPv4:192.0.2.0/24,IPv6:2001:db8::/36 AS:64496,AS:64500
certify ROUTER-0000FBF0 ACME-CA "$rsync/nic/acme.cer" "EC ec_paramgen_curve:P-256" \
  keyUsage=critical,digitalSignature extendedKeyUsage=1.3.6.1.5.5.7.3.30 sbgp-autonomousSysNum=critical,AS:64496
openssl x509 -in ROUTER-0000FBF0.pem -outform DER -out "$out/acme/router.cer"

roa acme.roa 64496 IPv4:192.0.2.0/24,IPv6:2001:db8::/48 1 C00002 26 2 20010DB80000 64
serial=1010
roa anycast.roa 64500 IPv4:192.0.2.0/32 1 C0000200 32
serial=1020
sign acme.asa 49 sbgp-autonomousSysNum=critical,AS:64496 <<'EOF'
asn1=SEQUENCE:aspa
[aspa]
version=EXPLICIT:0,INTEGER:1
customer=INTEGER:64496
providers=SEQUENCE:providers
[providers]
first=INTEGER:64497
second=INTEGER:64500
EOF
