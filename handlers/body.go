package handlers

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"
)

const (
	maxBody = 25 << 20
	// A body is read before its signature can be checked, so anyone could
	// fill the memory if many large ones were read at once.
	largeBody      = 1 << 20
	maxLargeBodies = 4
	largeWait      = 5 * time.Second
	maxPooled      = 128 << 10
	discardTimeout = 2 * time.Second
)

var (
	errTooLarge = errors.New("too large")
	errBusy     = errors.New("busy")
)

// bodyReader reads bodies into reused buffers, and only a few large ones at once.
type bodyReader struct {
	buffers sync.Pool
	large   chan struct{}
}

func newBodyReader() *bodyReader {
	return &bodyReader{
		buffers: sync.Pool{New: func() any { return new(bytes.Buffer) }},
		large:   make(chan struct{}, maxLargeBodies),
	}
}

// read returns a request's body. It is valid until release, which must always be called.
func (b *bodyReader) read(r *http.Request) (body []byte, release func(), err error) {
	if r.ContentLength > maxBody {
		return nil, func() {}, errTooLarge
	}
	buffer := b.buffers.Get().(*bytes.Buffer)
	buffer.Reset()
	release = func() {
		if buffer.Cap() <= maxPooled {
			b.buffers.Put(buffer)
		}
	}
	if _, err := buffer.ReadFrom(io.LimitReader(r.Body, largeBody)); err != nil || buffer.Len() < largeBody {
		return buffer.Bytes(), release, err
	}

	select {
	case b.large <- struct{}{}:
	case <-time.After(largeWait):
		return nil, release, errBusy
	}
	_, err = buffer.ReadFrom(io.LimitReader(r.Body, maxBody-largeBody+1))
	if buffer.Len() > maxBody {
		err = errTooLarge
	}
	return buffer.Bytes(), func() { <-b.large }, err
}

// replyWithoutReading answers at once and then discards the body for a moment. Many
// clients read no answer until they have sent everything, and would otherwise
// see only a reset connection.
func replyWithoutReading(w http.ResponseWriter, r *http.Request, status int, reply string) {
	control := http.NewResponseController(w)
	canDiscard := control.EnableFullDuplex() == nil && control.SetReadDeadline(time.Now().Add(discardTimeout)) == nil
	w.Header().Set("Connection", "close")
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("Content-Length", strconv.Itoa(len(reply)))
	w.WriteHeader(status)
	if _, err := io.WriteString(w, reply); err == nil && canDiscard && control.Flush() == nil {
		_, _ = io.CopyN(io.Discard, r.Body, 2*maxBody) // the answer is out, whatever happens here
	}
}
