package config

import (
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// Secret is text that prints, logs and encodes as "[hidden]".
type Secret string

const hidden = "[hidden]"

// Reveal returns the text itself.
func (s Secret) Reveal() string { return string(s) }

// Format hides the secret from every fmt verb.
func (Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hidden) }

// MarshalText hides the secret from slog and the encoders.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }

// Credentials are what GitHub issues to an App.
type Credentials struct {
	AppID         int64
	WebhookSecret Secret
	PrivateKey    Secret
}

// Key parses the private key.
func (c Credentials) Key() (*rsa.PrivateKey, error) {
	key, err := parseKey(c.PrivateKey.Reveal())
	if err != nil {
		return nil, fmt.Errorf("the App's private key %w", err)
	}
	return key, nil
}

// Credentials returns those in the settings, and reports false if there are none.
func (c Config) Credentials() (Credentials, bool) {
	return Credentials{c.AppID, c.WebhookSecret, c.PrivateKey}, c.AppID != 0
}

var (
	pemBody = regexp.MustCompile(`(?s)-----BEGIN ([A-Z ]+)-----(.*?)-----END`)
	// What shells, editors and secret stores put into or around base64.
	keyNoise = regexp.MustCompile(`\\+[nr]|[\s"'\x{feff}]`)
)

// parseKey reads an RSA key in PKCS#1 or PKCS#8, as PEM whose line ends may be
// typed out or lost, or as base64 of PEM or DER. Its errors follow a setting's name.
func parseKey(text string) (*rsa.PrivateKey, error) {
	if decoded, err := decodeBase64(text); err == nil && pemBody.Match(decoded) {
		text = string(decoded)
	}
	if block := pemBody.FindStringSubmatch(text); block != nil {
		if strings.Contains(block[0], "ENCRYPTED") {
			return nil, errors.New("holds a key that needs a passphrase")
		}
		if !strings.HasSuffix(block[1], "PRIVATE KEY") {
			return nil, fmt.Errorf("holds a block of the type %s, not a private key", block[1])
		}
		text = block[2]
	}
	key := parseRSA(text)
	if key == nil {
		return nil, errors.New("does not hold a complete RSA private key")
	}
	return key, nil
}

func parseRSA(encoded string) *rsa.PrivateKey {
	der, err := decodeBase64(encoded)
	if err != nil {
		return nil
	}
	if key, err := x509.ParsePKCS1PrivateKey(der); err == nil {
		return key
	}
	parsed, _ := x509.ParsePKCS8PrivateKey(der) // nil is no RSA key either
	key, _ := parsed.(*rsa.PrivateKey)
	return key
}

func decodeBase64(text string) ([]byte, error) {
	return base64.RawStdEncoding.DecodeString(strings.TrimRight(keyNoise.ReplaceAllString(text, ""), "="))
}
