// The tests' own certificate stands in for the system's authorities.
//go:debug x509usefallbackroots=1

package redisstore

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

func TestAnUnknownCertificateIsRefused(t *testing.T) {
	issuer := httptest.NewTLSServer(nil) // for its self-signed certificate
	issuer.Close()
	server, err := miniredis.RunTLS(&tls.Config{Certificates: issuer.TLS.Certificates})
	qt.Must(t, err)
	t.Cleanup(server.Close)

	for _, form := range []string{"rediss://%", "rediss://%?master_name=main", "rediss+cluster://%"} {
		address := strings.Replace(form, "%", server.Addr(), 1)
		if _, err := Open(t.Context(), address, longLease, queue.Limits{}); err == nil || !strings.Contains(err.Error(), "certificate") {
			t.Errorf("Open(%s) = %v, want a refusal of the certificate", address, err)
		}
	}
	qt.Must(t, open(t, "rediss://"+server.Addr()+"?skip_verify=true", longLease, queue.Limits{}).Ping(t.Context()))
}

// trustedPEM is a key and a certificate for 127.0.0.1, which this process trusts.
var trustedPEM = sync.OnceValues(func() ([]byte, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	key, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(24 * time.Hour)}
	template.Subject.CommonName = "redis"
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		return nil, err
	}
	both := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})
	both = append(both, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(both)
	x509.SetFallbackRoots(roots)
	return both, nil
})

// tlsArgs have a server use TLS with its peers, and with clients on a port that is still to be named.
func tlsArgs(t *testing.T) []string {
	t.Helper()
	if len(startNode(t, nil).admin.ConfigGet(t.Context(), "tls-port").Val()) == 0 {
		t.Skip("this redis-server was built without TLS")
	}
	content, err := trustedPEM()
	qt.Must(t, err)
	file := filepath.Join(t.TempDir(), "redis.pem")
	qt.Must(t, os.WriteFile(file, content, 0o600))
	return []string{
		"--tls-cert-file", file, "--tls-key-file", file, "--tls-ca-cert-file", file,
		"--tls-auth-clients", "no", "--tls-replication", "yes", "--tls-cluster", "yes",
	}
}
