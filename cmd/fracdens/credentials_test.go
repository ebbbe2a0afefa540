package main

// These tests reach an outside NATS with a .creds file, and with a client certificate.

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// checkAdmission runs a job with the right settings, and looks at the refusal with the wrong ones.
func checkAdmission(t *testing.T, right, wrong []string, refusal string) {
	p := launch(t, "serve", right...)
	if p.result(p.submit("/v1/estimate", smallFile)) != p.post("/v1/estimate", smallFile) {
		t.Error("the result differs from the direct request's")
	}
	p = launch(t, "serve", wrong...)
	Eventually(t, "the refusal to name "+refusal, func() bool {
		status, text := p.trySubmit("/v1/estimate", smallFile)
		if status != http.StatusServiceUnavailable {
			t.Fatal(status, text)
		}
		return strings.Contains(text, refusal) && strings.Contains(text, "FRACDENS_NATS_")
	})
}

// newAccount registers an account with the operator, and returns its public key and a user's .creds file.
func newAccount(t *testing.T, operator nkeys.KeyPair, known server.AccountResolver, tiers jwt.JetStreamTieredLimits,
) (public, credentials string) {
	account := Must(nkeys.CreateAccount())
	public = Must(account.PublicKey())
	claims := jwt.NewAccountClaims(public)
	claims.Limits.JetStreamTieredLimits = tiers
	Check(known.Store(public, Must(claims.Encode(operator))))
	user := Must(nkeys.CreateUser())
	token := Must(jwt.NewUserClaims(Must(user.PublicKey())).Encode(account))
	return public, writeTemporary(t, Must(jwt.FormatUserConfig(token, Must(user.Seed()))))
}

// The account has limits of the kind that hosted NATS sets.
func TestACredentialsFileAdmitsToALimitedAccount(t *testing.T) {
	operator := Must(nkeys.CreateOperator())
	known := new(server.MemAccResolver)
	system, _ := newAccount(t, operator, known, nil)
	_, credentials := newAccount(t, operator, known, jwt.JetStreamTieredLimits{
		"R1": {DiskStorage: 64 << 20, Streams: 10, Consumer: 10, MaxAckPending: 10000, MaxBytesRequired: true},
	})
	_, stranger := newAccount(t, operator, new(server.MemAccResolver), nil)
	operatorToken := Must(jwt.NewOperatorClaims(Must(operator.PublicKey())).Encode(operator))
	nats := startNATS(t, server.Options{
		Port:             server.RANDOM_PORT,
		StoreDir:         t.TempDir(),
		TrustedOperators: []*jwt.OperatorClaims{Must(jwt.DecodeOperatorClaims(operatorToken))},
		AccountResolver:  known,
		SystemAccount:    system,
	})
	url := "FRACDENS_NATS_URL=" + nats.ClientURL()
	right := []string{url, "FRACDENS_NATS_CREDENTIALS=" + credentials}
	wrong := []string{url, "FRACDENS_NATS_CREDENTIALS=" + stranger}
	checkAdmission(t, right, wrong, "credentials")
}

// selfSigned makes a certificate for 127.0.0.1 that is its own authority.
func selfSigned(t *testing.T) (certFile, keyFile string) {
	key := Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		NotBefore:   time.Now().Add(-time.Hour),
		NotAfter:    time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	certificate := Must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	private := Must(x509.MarshalPKCS8PrivateKey(key))
	return writeTemporary(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})),
		writeTemporary(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))
}

func TestAClientCertificateAdmits(t *testing.T) {
	serverCert, serverKey := selfSigned(t)
	clientCert, clientKey := selfSigned(t)
	clients := x509.NewCertPool()
	clients.AppendCertsFromPEM(Must(os.ReadFile(clientCert)))
	port := freePorts(1)[0]
	startNATS(t, server.Options{
		Port:       port,
		StoreDir:   t.TempDir(),
		TLSVerify:  true,
		TLSTimeout: 5,
		TLSConfig: &tls.Config{
			Certificates: []tls.Certificate{Must(tls.LoadX509KeyPair(serverCert, serverKey))},
			ClientAuth:   tls.RequireAndVerifyClientCert,
			ClientCAs:    clients,
			MinVersion:   tls.VersionTLS12,
		},
	})
	without := []string{fmt.Sprint("FRACDENS_NATS_URL=tls://127.0.0.1:", port), "FRACDENS_NATS_CA=" + serverCert}
	with := append([]string{"FRACDENS_NATS_CERT=" + clientCert, "FRACDENS_NATS_KEY=" + clientKey}, without...)
	checkAdmission(t, with, without, "certificates")
}
