package sandbox

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"unicode/utf8"
)

const docsURL = "https://docs.github.com/rest"

// GitHub's limits on text, in characters.
const (
	maxBody  = 65_536
	maxTitle = 256
)

// apiError is a refusal, in the shape that GitHub sends it.
type apiError struct {
	Message string       `json:"message"`
	Errors  []fieldError `json:"errors,omitempty"`
	Docs    string       `json:"documentation_url"`
	Status  int          `json:"status,string"`
	header  http.Header
}

type fieldError struct {
	Resource string `json:"resource"`
	Field    string `json:"field,omitempty"`
	Code     string `json:"code"`
	Message  string `json:"message,omitempty"`
}

func (e *apiError) Error() string {
	text := strconv.Itoa(e.Status) + " " + e.Message
	for _, f := range e.Errors {
		text += ": " + cmp.Or(f.Message, f.Field+" "+f.Code)
	}
	return text
}

func refuse(status int, message string) *apiError {
	return &apiError{Status: status, Message: message, Docs: docsURL}
}

func notFound() error { return refuse(http.StatusNotFound, "Not Found") }

func unprocessable(format string, args ...any) error {
	return refuse(http.StatusUnprocessableEntity, fmt.Sprintf(format, args...))
}

func validationFailed(f fieldError) error {
	err := refuse(http.StatusUnprocessableEntity, "Validation Failed")
	err.Errors = []fieldError{f}
	return err
}

func invalid(resource, field string) error {
	return validationFailed(fieldError{Resource: resource, Field: field, Code: "invalid"})
}

func rejected(resource, format string, args ...any) error {
	return validationFailed(fieldError{Resource: resource, Code: "custom", Message: fmt.Sprintf(format, args...)})
}

func checkLength(resource, field, text string, limit int) error {
	if utf8.RuneCountInString(text) > limit {
		return validationFailed(fieldError{resource, field, "custom", fmt.Sprintf("%s is too long (maximum is %d characters)", field, limit)})
	}
	return nil
}

// checkText is checkLength for a field that must not be blank.
func checkText(resource, field, text string, limit int) error {
	if strings.TrimSpace(text) == "" {
		return validationFailed(fieldError{Resource: resource, Field: field, Code: "missing_field"})
	}
	return checkLength(resource, field, text, limit)
}

func checkBytes(field, text string, limit int) error {
	if len(text) > limit {
		return unprocessable("Invalid request.\n\n%s: only %d bytes are allowed; %d were supplied.", field, limit, len(text))
	}
	return nil
}
