package handlers

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	// GitHub waits ten seconds for an answer.
	storeTimeout  = 8 * time.Second
	maxHeaderText = 128
)

// outcome is one way in which a delivery ends. GitHub shows the reply on the
// App's page of recent deliveries.
type outcome struct {
	name   string
	status int
	level  slog.Level
	reply  string
}

var (
	queued          = outcome{"queued", http.StatusAccepted, slog.LevelInfo, "queued"}
	ignored         = outcome{"ignored", http.StatusAccepted, slog.LevelDebug, "ignored: nothing here concerns the bot"}
	accessLost      = outcome{"access_lost", http.StatusAccepted, slog.LevelInfo, "noted: any mirrors of these repositories are deleted"}
	ownerNotAllowed = outcome{"owner_not_allowed", http.StatusAccepted, slog.LevelInfo, "ignored: the owner is not in SPECBOT_ALLOWED_OWNERS"}
	malformed       = outcome{"malformed", http.StatusBadRequest, slog.LevelWarn, "malformed"}
	badSignature    = outcome{"bad_signature", http.StatusUnauthorized, slog.LevelWarn, "X-Hub-Signature-256 is missing or wrong; the App's webhook secret must equal SPECBOT_WEBHOOK_SECRET"}
	tooLarge        = outcome{"too_large", http.StatusRequestEntityTooLarge, slog.LevelWarn, "the body is over 25 MB"}
	busy            = outcome{"busy", http.StatusServiceUnavailable, slog.LevelWarn, "too many large deliveries at once; deliver this again later"}
	notSetUp        = outcome{"not_set_up", http.StatusServiceUnavailable, slog.LevelWarn, "the bot has no credentials yet; finish its setup"}
	backlogFull     = outcome{"backlog_full", http.StatusServiceUnavailable, slog.LevelError, "the backlog is at SPECBOT_BACKLOG_LIMIT; deliver this again later"}
	storeFailed     = outcome{"store_failed", http.StatusServiceUnavailable, slog.LevelError, "the store is failing; deliver this again later"}
)

type webhook struct {
	Options
	bodies *bodyReader
}

func newWebhook(opts Options) *webhook { return &webhook{Options: opts, bodies: newBodyReader()} }

func (w *webhook) serve(c *gin.Context) {
	started := time.Now()
	d := delivery{event: c.GetHeader("X-Github-Event"), id: c.GetHeader("X-Github-Delivery"), isCommand: w.IsCommand}
	result, err := w.receive(c.Request, &d)

	reply := result.reply
	if result == malformed {
		reply += ": " + err.Error()
	}
	if result == tooLarge {
		replyWithoutReading(c.Writer, c.Request, result.status, reply+"\n")
	} else {
		c.String(result.status, "%s\n", reply)
	}

	event := d.event
	if translators[event] == nil && result != accessLost {
		event = "other"
	}
	w.Observe(event, result.name, time.Since(started))
	w.log(c.Request.Context(), &d, result, err)
}

func (w *webhook) receive(r *http.Request, d *delivery) (outcome, error) {
	app := w.Credentials()
	if app == nil || app.WebhookSecret == "" {
		return notSetUp, nil
	}
	body, release, err := w.bodies.read(r)
	defer release()
	switch {
	case errors.Is(err, errTooLarge):
		return tooLarge, nil
	case errors.Is(err, errBusy):
		return busy, nil
	case err != nil:
		return malformed, errors.New("the body broke off")
	case !validSignature(body, r.Header.Get("X-Hub-Signature-256"), app.WebhookSecret.Reveal()):
		return badSignature, nil
	case !isPrintableHeader(d.event) || !isPrintableHeader(d.id):
		return malformed, errors.New("X-GitHub-Event or X-GitHub-Delivery is missing or not valid")
	}
	data, err := payloadJSON(body, r.Header.Get("Content-Type"))
	if err != nil {
		return malformed, err
	}
	if lost := lostAccess(d.event, data); lost != nil && w.OnLostAccess != nil {
		w.OnLostAccess(*lost)
		return accessLost, nil
	}
	d.appID = app.AppID
	j, err := d.job(data)
	switch {
	case err != nil:
		return malformed, err
	case j == nil:
		return ignored, nil
	}
	if !w.AllowedOwners.Allow(j.Repo.Owner) {
		return ownerNotAllowed, nil
	}
	return w.store(r.Context(), d.id, j)
}

func (w *webhook) store(ctx context.Context, id string, j *job.Job) (outcome, error) {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false) // it would make each "<" six bytes
	if err := encoder.Encode(j); err != nil {
		return malformed, fmt.Errorf("encoding the job: %w", err)
	}
	// Work is worth keeping even if the sender has hung up.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	err := w.Store.Put(ctx, queue.Item{ID: id, Thread: j.Thread(), Tenant: strconv.FormatInt(j.Installation, 10), Payload: encoded.Bytes()})
	switch {
	case errors.Is(err, queue.ErrFull):
		return backlogFull, nil
	case err != nil:
		return storeFailed, err
	}
	return queued, nil
}

func (w *webhook) log(ctx context.Context, d *delivery, result outcome, err error) {
	if !w.Log.Enabled(ctx, result.level) {
		return
	}
	attrs := []slog.Attr{
		slog.String("delivery", d.id[:min(len(d.id), maxHeaderText)]),
		slog.String("event", d.event[:min(len(d.event), maxHeaderText)]),
		slog.String("outcome", result.name),
	}
	if d.where != "" {
		attrs = append(attrs, slog.String("where", d.where))
	}
	if err != nil {
		attrs = append(attrs, slog.String("error", err.Error()))
	}
	w.Log.LogAttrs(ctx, result.level, "webhook", attrs...)
}

// validSignature checks a body's SHA-256 signature. go-github's ValidateSignature would also accept SHA-1.
func validSignature(body []byte, header, secret string) bool {
	digits, ok := strings.CutPrefix(header, "sha256=")
	claimed, err := hex.DecodeString(digits)
	if !ok || err != nil {
		return false
	}
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write(body)
	return hmac.Equal(claimed, mac.Sum(nil))
}

func isPrintableHeader(s string) bool {
	return s != "" && len(s) <= maxHeaderText && !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' })
}
