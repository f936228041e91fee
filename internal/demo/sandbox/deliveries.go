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
	return ok(hookConfigJSON{URL: c.app.hook.url(), ContentType: "json", Secret: "********", InsecureSSL: "0"})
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
		if len(page) == c.pageSize() {
			c.link("next", url.Values{"cursor": {"v1_" + strconv.FormatInt(page[len(page)-1].ID, 10)}})
			break
		}
		page = append(page, d.view())
	}
	return ok(page)
}

// delivery returns the delivery that the path names.
func (c *call) delivery() (Delivery, error) {
	deliveries := c.keptDeliveries()
	i, found := findDelivery(deliveries, c.id("id"))
	if !found {
		return Delivery{}, notFound()
	}
	return deliveries[i], nil
}

// getDelivery gives the payload that was sent, but no headers and no response.
func getDelivery(c *call) (reply, error) {
	d, err := c.delivery()
	if err != nil {
		return reply{}, err
	}
	type message struct {
		Headers struct{} `json:"headers"`
		Payload *payload `json:"payload"`
	}
	return ok(struct {
		deliveryJSON
		Request  message `json:"request"`
		Response message `json:"response"`
	}{d.view(), message{Payload: d.payload}, message{}})
}

func redeliver(c *call) (reply, error) {
	d, err := c.delivery()
	if err != nil {
		return reply{}, err
	}
	c.enqueueDelivery(d.repoID, d.Webhook, true)
	return reply{http.StatusAccepted, struct{}{}}, nil
}
