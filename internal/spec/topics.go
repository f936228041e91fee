package spec

import "strings"

// topic is a set of things that a heading, or those above it, is about.
type topic uint32

const (
	aboutRequirements topic = 1 << iota
	aboutCriteria
	aboutStories
	aboutScenarios
	aboutDependencies
	aboutCoverage
	// aboutRecap sections talk of ids that are defined elsewhere.
	aboutRecap
	// aboutNotes sections are the recaps that plainly hold nothing else.
	aboutNotes
	// aboutHistory sections give a requirement's other versions.
	aboutHistory
	aboutRetired
	aboutPhase
	// aboutGuidance sections are a template's instructions to its writer.
	aboutGuidance
	// aboutResolved sections quote the request, or questions that have been answered.
	aboutResolved
	// aboutAcceptance sections list acceptance criteria, as opposed to scenarios.
	aboutAcceptance
	// aboutQuality sections list non-functional requirements and constraints.
	aboutQuality
	// aboutExcluded sections list what is not asked for, or only explains what is.
	aboutExcluded
	aboutExamples
	aboutFeatures
	// aboutDeferred sections list work that is put off.
	aboutDeferred
)

// topicWords are looked for anywhere in a heading, in lower case. Many are the
// start of a word, so that "dependenc" finds both "dependency" and "dependencies".
var topicWords = []struct {
	topic topic
	words []string
}{
	{aboutRequirements,
		[]string{"requirement", "constraint", "functional", "anforderung", "exigence", "requisit", "requerimiento", "wymagani", "vereisten", "gereksinim", "kebutuhan",
			"要件", "要求", "需求", "요구", "требовани", "вимоги", "yêu cầu"}},
	{aboutCriteria,
		[]string{"success", "measurable", "erfolgs", "sucesso",
			"成功", "성공", "успех", "éxito", "succès", "thành công"}},
	{aboutStories,
		[]string{"stories", "story", "user scenario", "journey", "historia", "histoire",
			"故事", "ストーリー", "스토리", "истори", "história"}},
	{aboutScenarios,
		[]string{"acceptance", "scenario", "akzeptanz", "abnahme", "acepta", "aceita", "acceptation", "szenari", "escenario",
			"受け入れ", "受入", "验收", "驗收", "シナリオ", "场景", "場景", "情境", "수용", "인수", "시나리오", "приемк", "приёмк", "сценари", "cenário", "scénario"}},
	{aboutDependencies,
		[]string{"dependenc", "execution order", "critical path",
			"依存", "依赖", "依賴", "相依", "의존", "зависимост", "abhängig", "dépendance", "dependência"}},
	{aboutCoverage,
		[]string{"coverage", "traceab", "mapping", "matrix", "cross-ref", "cobertura", "couverture", "abdeckung",
			"カバレッジ", "トレーサ", "対応表", "覆盖", "覆蓋", "追溯", "映射", "對應", "추적", "매핑", "покрыти"}},
	{aboutRecap | aboutHistory,
		[]string{"clarification", "changelog", "change log", "history", "revision", "amendment",
			"履歴", "明確化", "澄清"}},
	{aboutRecap, []string{"assumption"}},
	{aboutRecap | aboutNotes,
		[]string{"summary", "notes", "checklist", "parallel ex", "parallel opp", "strategy", "progress", "status", "priority order", "quick ref", "mvp", "review", "references", "related", "impact", "verification", "results",
			"摘要", "サマリ", "並列", "并行", "요약"}},
	{aboutAcceptance,
		[]string{"acceptance crit", "definition of done", "done when", "expected behavio", "akzeptanzkrit", "abnahmekrit", "criterios de acept", "critérios de aceit", "critères d'accept",
			"受け入れ基準", "受入基準", "受け入れ条件", "受入条件", "完了条件", "验收标准", "验收条件", "驗收標準", "驗收條件", "수용 기준", "인수 기준", "인수 조건", "критерии приемки", "критерии приёмки"}},
	{aboutQuality,
		[]string{"non-functional", "nonfunctional", "non functional", "constraint", "nfr", "nicht-funktional", "nichtfunktional", "no funcional", "não funciona", "non fonctionnel",
			"非機能", "非功能", "비기능", "нефункциональ"}},
	{aboutExcluded,
		[]string{"out of scope", "out-of-scope", "non-goal", "non-requirement", "exclusion", "key entit", "glossary", "edge case", "open question", "backlog", "future", "alternatives",
			"対象外", "スコープ外", "エンティティ", "非目标", "范围外", "关键实体", "關鍵實體", "엔티티", "범위 외"}},
	{aboutFeatures, []string{"features", "capabilities", "funktionen", "fonctionnalités", "funcionalidades", "主な機能", "機能一覧", "核心功能", "功能列表", "주요 기능"}},
	{aboutExamples, []string{"example", "sample", "beispiel", "ejemplo", "exempl", "サンプル", "示例", "範例", "예시", "пример"}},
	{aboutDeferred, []string{"deferred", "postponed", "backlog", "zurückgestellt", "延期", "보류", "отложен"}},
	{aboutRetired,
		[]string{"removed req", "retired req", "withdrawn req", "deprecated req", "superseded req", "dropped req",
			"廃止された"}},
	{aboutPhase,
		[]string{"phase", "fase", "stage", "milestone", "sprint", "work package",
			"フェーズ", "阶段", "階段", "단계", "фаза", "этап"}},
}

// wholeHeadings are the topics that count only if they are the whole heading. They
// make a section be skipped, and a story may well be about "quick guidelines".
var wholeHeadings = map[string]topic{
	"quick guidelines": aboutGuidance, "for ai generation": aboutGuidance, "execution flow (main": aboutGuidance,
	"review & acceptance checklist": aboutGuidance, "task generation rules": aboutGuidance,
	"original request": aboutResolved, "resolved questions": aboutResolved, "resolved clarifications": aboutResolved,
	"acceptance": aboutAcceptance, "验收": aboutAcceptance, "驗收": aboutAcceptance,
	"retired": aboutRetired, "withdrawn": aboutRetired,
}

type topicWord struct {
	word  string
	topic topic
}

// topicWordsByHash groups the topic words by prefixHash, so that one pass over a heading
// finds them all.
var topicWordsByHash = func() (index [256][]topicWord) {
	for _, t := range topicWords {
		for _, word := range t.words {
			slot := prefixHash(word)
			index[slot] = append(index[slot], topicWord{word, t.topic})
		}
	}
	return index
}()

// prefixHash hashes the first three bytes of s.
func prefixHash(s string) byte { return s[0]*49 + s[1]*7 + s[2] }

// topicsOf returns the topics that a heading's words name.
func topicsOf(heading string) topic {
	heading = strings.ToLower(head(heading, 200))
	whole := strings.TrimRight(trimDecoration(heading), "*:) ")
	if whole == "execution status" { // it closes the 2025 template, and holds no notes on ids
		return aboutRecap
	}
	topics := wholeHeadings[whole]
	if isDated(whole) { // an entry of a log
		topics |= aboutRecap
	}
	for rest := heading; len(rest) >= 3; rest = rest[1:] {
		for _, w := range topicWordsByHash[prefixHash(rest)] {
			if strings.HasPrefix(rest, w.word) {
				topics |= w.topic
			}
		}
	}
	return topics
}

func (b *Block) about(t topic) bool { return b.topics&t != 0 }

// Authored reports whether the block is the author's own statement, rather than
// a quotation or a template's instructions to its writer.
func (b *Block) Authored() bool { return !b.Quoted && !b.about(aboutGuidance|aboutResolved) }

// isDated reports whether a heading opens with a date such as 2026-03-04.
func isDated(heading string) bool {
	return hasDigitShape(heading, "0000-00-00") || hasDigitShape(heading, "0000/00/00")
}
