package queue

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"time"
)

// Format is the version of all that the stores write. Raise it when an older
// release could misread the data; every earlier version must stay readable.
const Format = 1

// ErrNewerFormat is returned for data that a later release wrote.
var ErrNewerFormat = errors.New("written by a newer specbot")

// CheckFormat refuses a version that this release does not know.
func CheckFormat(version int) error {
	switch {
	case version > Format:
		return fmt.Errorf("%w (format %d, and this release reads up to %d): upgrade this one", ErrNewerFormat, version, Format)
	case version < 1:
		return errors.New("its format version is missing or damaged")
	}
	return nil
}

// Progress is what is known of an item's earlier runs.
type Progress struct {
	Attempts  int    `json:"attempts,omitempty"` // over the item's whole life
	Failures  int    `json:"failures,omitempty"` // since it was put or retried
	Crashes   int    `json:"crashes,omitempty"`  // likewise
	Running   bool   `json:"running,omitempty"`  // still set when claimed: the last run never ended
	LastError string `json:"last_error,omitempty"`
}

// Record is an item as it is stored.
type Record struct {
	Item     Item
	Progress Progress
	QueuedAt time.Time
	// Due is when a postponed item may run. Only the embedded store keeps it here.
	Due time.Time
}

// NewRecord returns the record of an item that has just arrived.
func NewRecord(item Item) (Record, error) {
	if item.ID == "" || item.Thread == "" {
		return Record{}, errors.New("an item needs an id and a thread")
	}
	return Record{Item: item, QueuedAt: time.Now()}, nil
}

type header struct {
	Format   int       `json:"format"`
	ID       string    `json:"id"`
	Thread   string    `json:"thread"`
	Tenant   string    `json:"tenant"`
	QueuedAt time.Time `json:"queued_at"`
	Due      time.Time `json:"due,omitzero"`
	Progress Progress  `json:"progress,omitzero"`
}

// MarshalBinary returns one line of JSON, followed by the payload as it is.
func (r Record) MarshalBinary() ([]byte, error) {
	line, err := json.Marshal(header{Format, r.Item.ID, r.Item.Thread, r.Item.Tenant, r.QueuedAt.UTC(), r.Due.UTC(), r.Progress})
	if err != nil {
		return nil, fmt.Errorf("encoding job %s: %w", r.Item.ID, err)
	}
	return bytes.Join([][]byte{line, r.Item.Payload}, []byte{'\n'}), nil
}

// UnmarshalBinary reads what MarshalBinary wrote, in this or an earlier release.
func (r *Record) UnmarshalBinary(data []byte) error {
	line, payload, _ := bytes.Cut(data, []byte{'\n'})
	var h header
	err := json.Unmarshal(line, &h)
	// A newer format explains a field of another type, so it is named first.
	if err == nil || h.Format > Format {
		err = CheckFormat(h.Format)
	}
	if err != nil {
		return fmt.Errorf("reading a stored job: %w", err)
	}
	*r = Record{
		Item:     Item{ID: h.ID, Thread: h.Thread, Tenant: h.Tenant, Payload: bytes.Clone(payload)},
		Progress: h.Progress,
		QueuedAt: h.QueuedAt,
		Due:      h.Due,
	}
	return nil
}
