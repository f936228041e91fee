package sandbox

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v4"
)

const (
	tokenLifetime  = time.Hour
	maxJWTLifetime = 10 * time.Minute
)

// token is an installation access token.
type token struct {
	installation *installation
	permissions  Permissions
	expires      time.Time
}

func (t *token) covers(r *Repo) bool { return r.installation == t.installation }

func (t *token) allows(name access, level string) bool {
	return t.permissions.allow(name, level) && t.installation.permissions.allow(name, level)
}

// ExpireTokens ends every installation token issued so far, before the time that its holder was told.
func (s *Server) ExpireTokens() { s.update(func() { clear(s.tokens) }) }

func suspended() error { return refuse(http.StatusForbidden, "This installation has been suspended") }

func (c *call) authenticate(r *route) error {
	scheme, credential, _ := strings.Cut(c.request.Header.Get("Authorization"), " ")
	bearer := strings.EqualFold(scheme, "bearer")
	switch {
	case r.access == anyone:
		return nil
	case !bearer && (r.access == appOnly || !strings.EqualFold(scheme, "token")):
		return refuse(http.StatusUnauthorized, "Requires authentication")
	case r.access == appOnly:
		if problem := c.jwtProblem(credential); problem != "" {
			return refuse(http.StatusUnauthorized, problem)
		}
		return nil
	}
	t, err := c.findToken(credential)
	if err != nil {
		return err
	}
	c.token = t
	return c.charge()
}

func (s *Server) findToken(text string) (*token, error) {
	t := s.tokens[text]
	if t == nil || !s.now().Before(t.expires) || !s.installed(t.installation) {
		return nil, refuse(http.StatusUnauthorized, "Bad credentials")
	}
	if !t.installation.suspended.IsZero() {
		return nil, suspended()
	}
	return t, nil
}

func (s *Server) jwtProblem(text string) string {
	claims := jwt.MapClaims{}
	parser := jwt.NewParser(jwt.WithValidMethods([]string{"RS256"}), jwt.WithoutClaimsValidation(), jwt.WithJSONNumber())
	if _, err := parser.ParseWithClaims(text, claims, func(*jwt.Token) (any, error) { return &s.app.key.PublicKey, nil }); err != nil {
		return "A JSON web token could not be decoded"
	}
	seconds := func(claim string) int64 {
		number, _ := claims[claim].(json.Number)
		n, _ := number.Int64() // a fraction gives 0, and GitHub refuses it too
		return n
	}
	now := s.now()
	switch issuer := fmt.Sprint(claims["iss"]); {
	case issuer != strconv.FormatInt(s.app.id, 10) && issuer != s.app.clientID():
		return "'Issuer' claim ('iss') must be the App's id or client id"
	case seconds("iat") == 0 || seconds("iat") > now.Unix():
		return "'Issued at' claim ('iat') must be an Integer representing a time in the past"
	case seconds("exp") <= now.Unix():
		return "'Expiration time' claim ('exp') must be a numeric value representing a future time"
	case seconds("exp") > now.Add(maxJWTLifetime).Unix():
		return "'Expiration time' claim ('exp') is too far in the future"
	}
	return ""
}

func (c *call) authorize(r *route) error {
	if c.token == nil {
		return nil
	}
	need, level := r.access, "read"
	if need == issues && c.issue != nil && c.issue.pull != nil {
		need = pullRequests
	}
	if c.writes() {
		level = "write"
	}
	allowed := c.token.allows(need, level)
	if c.repo != nil && !c.token.covers(c.repo) {
		allowed = !c.writes() // anyone may read a public repository
	}
	c.header.Set("X-Accepted-GitHub-Permissions", string(need)+"="+level)
	if !allowed {
		return notAccessible()
	}
	return nil
}

func notAccessible() error {
	return refuse(http.StatusForbidden, "Resource not accessible by integration")
}

func createToken(c *call) (reply, error) {
	in := c.installation()
	if in == nil {
		return reply{}, notFound()
	}
	if !in.suspended.IsZero() {
		return reply{}, suspended()
	}
	t := &token{installation: in, permissions: in.permissions, expires: c.now().Add(tokenLifetime)}
	// The newer form of token, with dots, and far longer than the old 40 characters.
	text := fmt.Sprintf("ghs_%d_%s.%s.%s", c.app.id, rand.Text(), strings.Repeat(rand.Text(), 12), rand.Text())
	c.tokens[text] = t
	return created(struct {
		Token       string      `json:"token"`
		ExpiresAt   time.Time   `json:"expires_at"`
		Permissions Permissions `json:"permissions"`
	}{text, t.expires, t.permissions})
}
