package sandbox

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

const deliveryRetention = 72 * time.Hour

type hookConfigJSON struct {
	URL         string `json:"url,omitempty"`
	ContentType string `json:"content_type"`
	Secret      string `json:"secret,omitempty"`
	InsecureSSL string `json:"insecure_ssl"`
}

type deliveryJSON struct {
	ID             int64     `json:"id"`
	GUID           string    `json:"guid"`
	DeliveredAt    time.Time `json:"delivered_at"`
	Redelivery     bool      `json:"redelivery"`
	Duration       float64   `json:"duration"`
	Status         string    `json:"status"`
	StatusCode     int       `json:"status_code"`
	Event          string    `json:"event"`
	Action         *string   `json:"action"`
	InstallationID int64     `json:"installation_id"`
	RepositoryID   *int64    `json:"repository_id"`
}

func (d Delivery) view() deliveryJSON {
	status := "OK"
	if d.Status == 0 {
		status = "failed to connect to host"
	} else if !d.OK() {
		status = "Invalid HTTP Response: " + strconv.Itoa(d.Status)
	}
	return deliveryJSON{
		ID: d.ID, GUID: d.GUID, DeliveredAt: d.At, Redelivery: d.Redelivery, Duration: d.duration.Seconds(), Status: status,
		StatusCode: d.Status, Event: d.Event, Action: orNull(d.Action), InstallationID: d.installationID, RepositoryID: orNull(d.repoID),
	}
}

func getHookConfig(c *call) (reply, error) {
	h := c.app.hook
	return ok(hookConfigJSON{URL: h.url(), ContentType: cmp.Or(h.contentType, "json"), Secret: "********", InsecureSSL: "0"})
}

func updateHookConfig(c *call, input hookConfigJSON) (reply, error) {
	h := &c.app.hook
	if input.URL != "" {
		h.urls = []string{input.URL}
	}
	h.secret, h.contentType = cmp.Or(input.Secret, h.secret), cmp.Or(input.ContentType, h.contentType)
	return getHookConfig(c)
}

// keptDeliveries are those that GitHub still remembers, oldest first.
func (s *Server) keptDeliveries() []Delivery {
	all := s.outbox.deliveries
	i, _ := slices.BinarySearchFunc(all, s.now().Add(-deliveryRetention), func(d Delivery, t time.Time) int { return d.At.Compare(t) })
	return all[i:]
}

func findDelivery(deliveries []Delivery, id int64) (int, bool) {
	return slices.BinarySearchFunc(deliveries, id, func(d Delivery, id int64) int { return cmp.Compare(d.ID, id) })
}

func listDeliveries(c *call) (reply, error) {
	deliveries := c.keptDeliveries()
	if cursor := c.query.Get("cursor"); cursor != "" {
		id, err := strconv.ParseInt(strings.TrimPrefix(cursor, "v1_"), 10, 64)
		if err != nil {
			return reply{}, refuse(http.StatusBadRequest, "Invalid cursor")
		}
		end, _ := findDelivery(deliveries, id)
		deliveries = deliveries[:end]
	}
	page := []deliveryJSON{}
	for _, d := range slices.Backward(deliveries) {
		if d.OK() && !c.allows("status", "success") || !d.OK() && !c.allows("status", "failure") {
			continue
		}
		if len(page) == c.pageSize() {
			c.link("next", url.Values{"cursor": {"v1_" + strconv.FormatInt(page[len(page)-1].ID, 10)}})
			break
		}
		page = append(page, d.view())
	}
	return ok(page)
}

func (c *call) delivery() (Delivery, error) {
	deliveries := c.keptDeliveries()
	if i, found := findDelivery(deliveries, c.id("id")); found {
		return deliveries[i], nil
	}
	return Delivery{}, notFound()
}

func getDelivery(c *call) (reply, error) {
	d, err := c.delivery()
	if err != nil {
		return reply{}, err
	}
	type messageJSON struct {
		Headers map[string]string `json:"headers"`
		Payload *payload          `json:"payload"`
	}
	return ok(struct {
		deliveryJSON
		Request  messageJSON `json:"request"`
		Response messageJSON `json:"response"`
	}{deliveryJSON: d.view(), Request: messageJSON{map[string]string{"X-GitHub-Event": d.Event, "X-GitHub-Delivery": d.GUID}, d.payload}})
}

func redeliver(c *call) (reply, error) {
	d, err := c.delivery()
	if err != nil {
		return reply{}, err
	}
	c.enqueueDelivery(d.repoID, d.Webhook, true)
	return reply{http.StatusAccepted, struct{}{}}, nil
}
