#!/bin/sh
# Make an authority, a certificate for the broker, and one for each client, in the current folder.
#
#     sh make-certificates.sh DNS:broker.example,IP:192.0.2.7 daemon plant office
#
# The first argument has every name by which clients reach the broker. Files that exist are kept,
# so run it again to add a client, or to renew a certificate that you have deleted.
# Python 3.13 and later refuse a certificate that lacks one of these extensions. Needs OpenSSL 3.
set -eu
[ $# -ge 1 ] || { echo "usage: $0 DNS:NAME[,IP:ADDRESS...] [CLIENT...]" >&2; exit 2; }

certify() {
    name=$1 days=$2
    shift 2
    [ -e "$name.pem" ] || openssl req -x509 -config /dev/null -days "$days" -subj "/CN=$name" \
        -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout "$name.key" -out "$name.pem" \
        -addext subjectKeyIdentifier=hash "$@"
}

sign() {
    name=$1 purpose=$2
    shift 2
    certify "$name" 825 -CA ca.pem -CAkey ca.key -addext authorityKeyIdentifier=keyid \
        -addext basicConstraints=critical,CA:FALSE -addext keyUsage=critical,digitalSignature \
        -addext "extendedKeyUsage=$purpose" "$@"
}

certify ca 3650 -addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign
sign broker serverAuth -addext "subjectAltName=$1"
shift
for client; do
    sign "$client" clientAuth
done
