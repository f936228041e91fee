package conform

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

const webhookResource = "urn:github:webhooks"

// webhookDescription is OpenAPI 3.1, whose schemas are plain JSON Schema. Each is compiled when first needed.
type webhookDescription struct {
	Webhooks map[string]struct {
		Post struct {
			Parameters []struct {
				Name     string
				Required bool
			}
		}
	}

	mu       sync.Mutex
	compiler *jsonschema.Compiler
}

func loadWebhooks(file string) (*webhookDescription, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	d := &webhookDescription{compiler: jsonschema.NewCompiler()}
	if err := json.Unmarshal(data, d); err != nil {
		return nil, err
	}
	doc, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	updateEventLists(doc)
	return d, d.compiler.AddResource(webhookResource, doc)
}

func (d *webhookDescription) schema(name string) (*jsonschema.Schema, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.compiler.Compile(webhookResource + "#/webhooks/" + name + "/post/requestBody/content/application~1json/schema")
}

func (d *webhookDescription) check(event string, header http.Header, payload []byte) error {
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(payload))
	if err != nil {
		return err
	}
	fields, _ := value.(map[string]any)
	if action, ok := fields["action"].(string); ok {
		event += "-" + action
	}
	name := strings.ReplaceAll(event, "_", "-")
	webhook, ok := d.Webhooks[name]
	if !ok {
		return fmt.Errorf("there is no webhook %s", name)
	}
	for _, p := range webhook.Post.Parameters {
		if p.Required && header.Get(p.Name) == "" {
			return fmt.Errorf("%s lacks the header %s", name, p.Name)
		}
	}
	schema, err := d.schema(name)
	if err == nil {
		err = schema.Validate(value)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// updateEventLists adds a newer event to the description's many stale lists of what an App may subscribe to.
func updateEventLists(node any) {
	switch node := node.(type) {
	case []any:
		for _, child := range node {
			updateEventLists(child)
		}
	case map[string]any:
		if names, _ := node["enum"].([]any); slices.Contains(names, "issue_comment") {
			node["enum"] = append(names, "merge_group")
		}
		for _, child := range node {
			updateEventLists(child)
		}
	}
}
