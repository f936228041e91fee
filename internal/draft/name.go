package draft

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gosimple/unidecode"
	"golang.org/x/text/unicode/norm"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

const (
	maxSlugWords = 4
	maxWordBytes = 20
	maxSlugBytes = 48
	maxNameBytes = 64
)

var (
	titleLabel = lazy.MustCompile(`(?i)^[^\pL\pN\[【(` + "`" + `"'“./@#<$-]*(?:\[[^\]]{0,30}\]\s*[:：-]?|【[^】]{0,30}】[:：]?|` +
		`(?:feat|feature|feature request|new feature|request|enhancement|bug|bug report|bugfix|fix|chore|docs|perf|refactor|` +
		`rfc|proposal|idea|suggestion|epic|story|task|wip|fehler|bogue|ошибка|баг|功能|功能请求|需求|建议|要望|不具合|バグ)` +
		`(?:\([^)]*\))?!?\s*(?:[:：]|[-–—]\s))\s*`)
	apostrophes = strings.NewReplacer("'s ", " ", "’s ", " ", "'", "", "’", "")
	elision     = lazy.MustCompile(`\b(?:[ld]|qu)'`) // French and Italian: l'avance
	address     = lazy.MustCompile(`https?://\S+`)
	// Hiragana between other scripts is mostly particles and endings.
	japaneseWord = lazy.MustCompile(`[\p{Katakana}ー]+|\p{Han}{1,2}|\p{Hiragana}+`)
	chineseGlue  = lazy.MustCompile(`添加|增加|新增|支持|希望|功能|[的了和与请]`)

	// fillerWords say nothing of a feature's subject. They are spelled as transliterate leaves them.
	// An interrupted /specify finds its branch by the slug, so a change here can cost it a second number.
	fillerWords = words.NewStopList(`about did i im we you me my our your could might please want wants need needs like able ability possible way option
		add adding allow allows let lets make implement support provide enable create new some any just very how why
		der die das den dem des ein eine einen einer und oder fur von zu zum zur mit im am auf aus bei beim als ist soll sollte bitte hinzufugen
		el la los las un una unos de del al y o para por con en que se es su sus anadir agregar permitir
		le les une du et ou pour avec dans au aux sur ajouter permettre um uma da dos em com adicionar il di per aggiungere
		v na s k po dlia iz pri ot dobavit vozmozhnost`).Without("where which who they such had etc")  // as in "WHERE clauses" and "/etc"
)

// Title returns an issue's title on one line, without labels such as
// "[Feature]:" or "feat(api):".
func Title(typed string) string {
	title := strs.OneLine(typed)
	for {
		label := titleLabel.FindString(title)
		if label == "" || label == title {
			return title
		}
		title = title[len(label):]
	}
}

// Slug returns a feature's name, made from the first line of text that has words: two to
// four of them, in a-z and 0-9, whatever the language.
func Slug(text string) string {
	var parts []string
	for line := range strings.Lines(text) {
		parts = asciiWords(address.ReplaceAllString(Title(line), " "))
		if len(parts) > 0 {
			break
		}
	}
	var picked []string
	pick := func(word string) {
		word = word[:min(len(word), maxWordBytes)]
		if len(picked) < maxSlugWords && !slices.Contains(picked, word) && len(strings.Join(picked, "-"))+len(word) < maxSlugBytes {
			picked = append(picked, word)
		}
	}
	for _, word := range parts {
		if !fillerWords[word] {
			pick(word)
		}
	}
	if len(picked) < 2 && len(parts) <= maxSlugWords {
		picked = nil // "Add search" is better whole than padded
		for _, word := range parts {
			pick(word)
		}
	}
	switch {
	case len(picked) == 0, len(picked) == 1 && picked[0] == "feature":
		return "new-feature"
	case len(picked) == 1:
		return picked[0] + "-feature"
	}
	return strings.Join(picked, "-")
}

// CleanName turns what was typed after --name into a name for a branch and a
// folder. The error is a Refusal.
func CleanName(typed string) (string, error) {
	if strings.ContainsAny(typed, `/\`) || strings.Contains(typed, "..") {
		return "", Refusal("The name is a path. Give only words, such as --name loan-renewal; the folder and the number are chosen for you.")
	}
	parts := words.Lower(transliterate(typed))
	name := strings.Join(parts, "-")
	// A feature number is not the user's to choose. The 404 of "404-page" is a word.
	if parsed := spec.ParseFeatureName(name); len(parsed.Prefix) == len("012") && parsed.Prefix[0] == '0' {
		name = parsed.Slug
	}
	switch {
	case name == "":
		return "", Refusal("The name has no letters or digits. Give a few words, such as --name loan-renewal.")
	case len(name) > maxNameBytes:
		return "", Refusal(fmt.Sprintf("The name is %d characters long. Shorten it to %d or fewer.", len(name), maxNameBytes))
	}
	return name, nil
}

// asciiWords returns the transliterated words of text, without Chinese and Japanese
// particles.
func asciiWords(text string) []string {
	text = norm.NFKC.String(text)
	japanese := strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.Hiragana, unicode.Katakana) })
	if !japanese {
		text = chineseGlue.ReplaceAllString(text, " ")
	}
	onlyKana := !strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.Han, unicode.Katakana) })
	text = japaneseWord.ReplaceAllStringFunc(text, func(word string) string {
		if unicode.Is(unicode.Hiragana, []rune(word)[0]) && !onlyKana {
			return " "
		}
		return " " + strings.Join(words.Lower(transliterate(word)), "") + " "
	})
	return words.Lower(transliterate(text))
}

// transliterate returns text in lower-case ASCII, without symbols or apostrophes.
func transliterate(text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsSymbol(r) {
			return ' '
		}
		return r
	}, norm.NFKC.String(text))
	return apostrophes.Replace(elision.ReplaceAllString(strings.ToLower(unidecode.Unidecode(text)), ""))
}
