package model

import "strings"

// secret is the API key.
type secret string

const (
	hidden = "[key hidden]"
	// A shorter key is a stand-in such as "ollama", and a shorter piece of a
	// key is likely to be an ordinary word.
	minSecretLength = 8
)

func (s secret) hideInAnswer(text string) string {
	if len(s) < minSecretLength {
		return text
	}
	return strings.ReplaceAll(text, string(s), hidden)
}

// hideInError also hides each word that holds a piece of the key, as it does
// when a server shortens, masks or escapes what it echoes.
func (s secret) hideInError(text string) string {
	if s == "" {
		return text
	}
	words := strings.Fields(strings.ReplaceAll(text, string(s), hidden))
	for i, word := range words {
		if s.hasPieceIn(word) {
			words[i] = hidden
		}
	}
	return strings.Join(words, " ")
}

func (s secret) hasPieceIn(word string) bool {
	for end := minSecretLength; end <= len(s); end++ {
		if strings.Contains(word, string(s[end-minSecretLength:end])) {
			return true
		}
	}
	return false
}
